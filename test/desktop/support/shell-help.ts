// What an installed package must give to man and to the shells.
import { buildProgram } from '../../../src/cli/program.ts';
import { NAME } from '../../../src/common/product.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect } from '../../bed/fixture.ts';

/** What each shell offers for a command line that ends in the word to complete. */
function completers(share: string, zshrc: string): Record<string, (line: string) => string> {
  return {
    // The bed has no bash-completion, which would load this file.
    bash: (line) =>
      `bash -c '. ${share}/bash-completion/completions/screenlockctl; COMP_WORDS=(${line}); ` +
      `COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _screenlockctl x "\${COMP_WORDS[-1]}" "\${COMP_WORDS[-2]}"; echo $COMPREPLY'`,
    // Debian's fish searches /usr/local only with this variable, which the bed's login lacks.
    fish: (line) => `XDG_DATA_DIRS=/usr/local/share:/usr/share fish -c 'complete -C "${line}"'`,
    // zsh completes only in its line editor, so this types the line, a tab and Return at a terminal.
    zsh: (line) =>
      `zsh -fc 'zmodload zsh/zpty; zpty z zsh -fi; ` +
      `zpty -w z "${zshrc}; autoload compinit; compinit -u; screenlockctl() { print got\\$((1+1)) \\$@; exit }"; ` +
      `zpty -w z "${line}\t"; zpty -r z out "*got2*\n"; print -r -- \${out##*got2}'`,
  };
}

/** `zshrc` is what the user was told to add. */
export async function expectCompletions(desktop: Desktop, share: string, zshrc = ':'): Promise<void> {
  for (const [shell, complete] of Object.entries(completers(share, zshrc))) {
    expect(await desktop.user(complete('screenlockctl doc')), shell).toContain('doctor');
    expect(await desktop.user(complete('screenlockctl lock --wa')), shell).toContain('--wait');
    expect(await desktop.user(complete('screenlockctl restart-locker -b sw')), shell).toContain('swaylock');
  }
}

export async function expectManPages(desktop: Desktop): Promise<void> {
  const read = async (page: string) => {
    const { stdout, stderr } = await desktop.run(`man --warnings ${page}`);
    expect(stderr).toBe('');
    return stdout;
  };
  const control = await read('screenlockctl');
  for (const command of buildProgram().commands) {
    const flags = command.options.map(({ long }) => `.*${long}`).join('');
    expect(control).toMatch(new RegExp(`^ +${command.name()}\\b${flags}`, 'ms'));
  }
  expect(await read(NAME)).toContain('--idle-timeout');
  expect(await read(`5 ${NAME}.ini`)).toMatch(/idle_lock_timeout \(default: 0\).*timeout_when_locked/s);
}
