// The lockers installed in the bed, and ways to make them misbehave.
import { LOCKERS } from '../../src/core/settings.ts';
import { PRODUCT } from './product.ts';
import { FORKED_WITHOUT_EXEC, type Shell } from './shell.ts';
import { waitFor } from './wait.ts';

const VERSION_FLAGS: Record<string, string> = { waylock: '-version', hyprlock: '-V' };
const PROMPT = 'screenlock-prompt';

export class Lockers {
  constructor(private readonly shell: Shell) {}

  /** The running lockers, or those of one name. */
  pids(name?: string): Promise<number[]> {
    return this.shell.pids(...(name ? [name] : LOCKERS).map((each) => (each === 'builtin' ? PROMPT : each)));
  }

  /** Waits until exactly one locker runs, and it is not `previous`. */
  async only(name?: string, previous?: number): Promise<number> {
    const single = (pids: number[]) => pids.length === 1 && pids[0] !== previous;
    const [pid = 0] = await waitFor(`one new ${name ?? 'locker'}`, () => this.pids(name), single);
    return pid;
  }

  /** Like `only`, for a locker that forks once it has locked. Its first process outlives the prompt by a moment. */
  daemonized(name: string): Promise<number> {
    return waitFor(`${name} to go into the background`, async () => {
      const pid = await this.only(name);
      return Number(await this.shell.root(`ps -o flags= -p ${pid}`)) & FORKED_WITHOUT_EXEC ? pid : 0;
    });
  }

  /**
   * Puts a shell script of the locker's name first in PATH. It runs `body`, then the real locker
   * (`$REAL`) with the same arguments. `$START` counts from 1. A version query runs only `onVersion`.
   */
  async wrap(name: string, body = '', onVersion = 'exec $REAL "$@"'): Promise<void> {
    const script = `#!/bin/sh
REAL=${name === 'waylock' ? '/opt/bed' : '/usr/bin'}/${name}
case $1 in ${VERSION_FLAGS[name] ?? '-v'} | --version) ${onVersion}; exit ;; esac
echo "$*" >>/run/bed/${name}.starts
START=$(wc -l </run/bed/${name}.starts)
${body}
exec $REAL "$@"
`;
    await this.shell.write('/run/bed/wrapper', script, '755');
    await this.shell.root(`cd /usr/local/sbin && cp /run/bed/wrapper .new && mv .new ${name}`);
  }

  async unwrap(name: string): Promise<void> {
    await this.shell.root(`rm /usr/local/sbin/${name}`);
  }

  /** The arguments of each start of a wrapped locker. */
  async starts(name: string): Promise<string[]> {
    const { stdout } = await this.shell.machine.exec(`cat /run/bed/${name}.starts`);
    return stdout.split('\n').slice(0, -1);
  }

  /** Makes lockers look uninstalled for the rest of the test. */
  async remove(...names: string[]): Promise<void> {
    const files = names.map((name) =>
      name === 'builtin' ? `${PRODUCT}/build/Release/${PROMPT}` : `/usr/bin/${name}`,
    );
    await this.shell.root(`for file in ${files.join(' ')}; do [ ! -e $file ] || chmod -x $file; done`);
  }

  /** Installs the stand-in for waylock, wrapped. */
  async addWaylock(): Promise<void> {
    await this.shell.root('cp /etc/pam.d/swaylock /etc/pam.d/waylock');
    await this.wrap('waylock');
  }
}
