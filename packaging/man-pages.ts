// The man pages, made from the programs' own command lines and the settings' declaration.
import type { Command } from 'commander';
import { version } from '../package.json';
import { NAME } from '../src/common/product.ts';
import { USAGE } from '../src/config/flags.ts';
import { KEYS, SCHEMA } from '../src/config/schema.ts';
import { stepHeader } from '../src/config/step-names.ts';
import { STEP_KEYS } from '../src/config/step-schema.ts';

const roff = (text: string): string =>
  text.replaceAll('\\', '\\e').replaceAll('-', '\\-').replace(/^[.']/gm, '\\&$&');
const item = (term: string, text: string): string => `.TP\n\\fB${roff(term)}\\fR\n${roff(text)}`;
const verbatim = (text: string): string => `.nf\n${roff(text)}\n.fi`;
const seeAlso = (...pages: string[]): string => pages.map((name) => `\\fB${roff(name)}\\fR(1)`).join(', ');

function page(name: string, summary: string, sections: Record<string, string[]>): string {
  const body = Object.entries(sections).flatMap(([title, parts]) => [`.SH ${title}`, ...parts]);
  const head = `.TH ${roff(name.toUpperCase())} 1 "" "${NAME} ${version}"\n.nh\n.ad l`;
  return `${[head, '.SH NAME', roff(`${name} - ${summary}`), ...body].join('\n')}\n`;
}

function commandItem(command: Command): string {
  const words = command.registeredArguments.map(
    (each) => [each.required ? each.name() : `[${each.name()}]`, each.description] as const,
  );
  const details = [...words, ...command.options.map((each) => [each.flags, each.description] as const)];
  const head = item([command.name(), ...words.map(([word]) => word)].join(' '), command.description());
  const items = details.map(([term, text]) => item(term, text));
  return items.length > 0 ? [head, '.RS', ...items, '.RE'].join('\n') : head;
}

export function controlPage(program: Command): string {
  return page(program.name(), `set up, check and control ${NAME}`, {
    SYNOPSIS: [roff(`${program.name()} COMMAND [OPTION]...`)],
    DESCRIPTION: [
      roff(
        'Talks to the daemon over the session bus, so it also works from another terminal or over SSH. ' +
          'No command unlocks the screen. Every command takes --help.',
      ),
    ],
    COMMANDS: program.commands.map(commandItem),
    'EXIT STATUS': [
      item('0', 'success'),
      item('1', 'failure; for doctor and install, locking would fail'),
      item('2', 'wrong usage'),
    ],
    ENVIRONMENT: [item('NO_COLOR', 'turns colour off')],
    'SEE ALSO': [seeAlso(NAME, 'loginctl')],
  });
}

export function daemonPage(): string {
  const [synopsis = '', description = '', options = ''] = USAGE.trimEnd().split('\n\n');
  const defaults = KEYS.map((key) => {
    const { follows, default: value } = SCHEMA[key];
    return `${key.padEnd(30)}${follows ? `as ${follows}` : value}`.trimEnd();
  });
  return page(NAME, 'make the screen lock certain on Wayland', {
    SYNOPSIS: [roff(synopsis.replace('Usage: ', ''))],
    DESCRIPTION: [
      roff(description),
      '.PP',
      roff(
        'It normally runs as the user service that "screenlockctl install" enables. Stopping it never unlocks.',
      ),
    ],
    OPTIONS: [verbatim(options.replace(/^ {2}/gm, ''))],
    SETTINGS: [
      roff(
        'These are the keys and their defaults. The example config.ini and configuration.md explain them.',
      ),
      '.PP',
      verbatim(defaults.join('\n')),
      '.PP',
      roff(
        `A named idle step is a section ${stepHeader('keyfile')}, or ${stepHeader('wayfire')} in wayfire.ini, with these keys: ${STEP_KEYS.join(', ')}.`,
      ),
    ],
    SIGNALS: [item('SIGUSR1', 'lock now'), item('SIGHUP', 'read the config again')],
    FILES: [
      item(`$XDG_CONFIG_HOME/${NAME}/config.ini`, 'the settings, under [General]; changes apply at once'),
      item('$WAYFIRE_CONFIG_FILE', 'under Wayfire, its [screenlock_integration] section is read instead'),
      item(`/etc/pam.d/${NAME}`, 'the PAM service of the built-in prompt; without it, login is used'),
    ],
    'SEE ALSO': [seeAlso('screenlockctl', 'loginctl', 'swaylock', 'gtklock')],
  });
}
