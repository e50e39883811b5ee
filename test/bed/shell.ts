// Commands and files inside a machine.

import { dirname, resolve } from 'node:path';
import { NAME } from '../../src/common/product.ts';
import { LOCKERS } from '../../src/core/settings.ts';
import { type ExecOptions, outputOf, quote, type Result } from './host.ts';
import { HOME, type Machine, RUNTIME_DIR, USER } from './machine.ts';
import { waitFor } from './wait.ts';

export interface RunOptions extends ExecOptions {
  /**
   * `terminal` (the default) is the user inside the graphical session, with its environment.
   * `ssh` is the user outside it, without WAYLAND_DISPLAY or XDG_SESSION_ID.
   */
  as?: 'terminal' | 'ssh' | 'root';
  /** Variables to add, or with undefined to remove. */
  env?: Record<string, string | undefined>;
}

/** A command that runs in the background until it ends or the test does. */
export interface Job {
  pid: number;
  /** Standard output and error so far. */
  output(): Promise<string>;
  waitForOutput(pattern: RegExp): Promise<string>;
  kill(signal?: string): Promise<void>;
  /** The exit code (128 + the signal if killed), or null while it runs. */
  exitCode(): Promise<number | null>;
  wait(): Promise<number>;
}

const USER_ENVIRONMENT = {
  HOME,
  USER,
  LOGNAME: USER,
  LANG: 'C.UTF-8',
  PATH: '/usr/local/sbin:/usr/local/bin:/usr/bin',
  XDG_RUNTIME_DIR: RUNTIME_DIR,
  DBUS_SESSION_BUS_ADDRESS: `unix:path=${RUNTIME_DIR}/bus`,
};

/** A bit of the flags that ps prints. */
/** Prints the keeper's note on the parked prompt, which ends with the pids of its ancestor and its witness. */
export const PARKED = `grep -hs ^parked ${RUNTIME_DIR}/${NAME}/*.sock-*/.run`;

export const FORKED_WITHOUT_EXEC = 1;

let jobs = 0;

export class Shell {
  /** The environment that the compositor gives its children. Empty before a login. */
  env: Record<string, string> = {};

  constructor(readonly machine: Machine) {}

  private script(command: string, { as = 'terminal', env }: RunOptions): string {
    const inherited = { root: {}, ssh: USER_ENVIRONMENT, terminal: { ...this.env, ...USER_ENVIRONMENT } }[as];
    const variables = Object.entries({ ...inherited, ...env })
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => quote(`${name}=${value}`));
    const shell = `${variables.join(' ')} sh -c ${quote(command)}`;
    if (as === 'root') return `exec env ${shell}`;
    const scope = `/sys/fs/cgroup/user.slice/user-1000.slice/session-${this.env.XDG_SESSION_ID}.scope`;
    const join = as === 'terminal' ? `[ ! -d ${scope} ] || echo 0 >${scope}/cgroup.procs; ` : '';
    return `${join}cd ${HOME}; exec setpriv --reuid=1000 --regid=1000 --init-groups env -i ${shell}`;
  }

  /** Runs a shell command, whatever its exit code. */
  run(command: string, options: RunOptions = {}): Promise<Result & { bytes: Buffer }> {
    return this.machine.exec(this.script(command, options), options);
  }

  /** Runs a command as the user and gives its trimmed output. A failure throws. */
  async user(command: string, options: RunOptions = {}): Promise<string> {
    return outputOf(command, await this.run(command, options));
  }

  root(command: string, options: RunOptions = {}): Promise<string> {
    return this.user(command, { ...options, as: 'root' });
  }

  /** Starts one command (not a list) in the background. */
  async spawn(command: string, options: RunOptions = {}): Promise<Job> {
    jobs += 1;
    const base = `/run/bed/job-${jobs}`;
    const script = `echo $$ >${base}.pid; ${this.script(`exec ${command}`, options)}`;
    const parent = `sh -c ${quote(script)} >${base}.out 2>&1; echo $? >${base}.code`;
    await this.root(`cat >${base} && systemd-run -q --unit=bed-job-${jobs} -p IgnoreSIGPIPE=no sh ${base}`, {
      input: parent,
    });
    const pid = Number(await waitFor(`${command} to start`, () => this.root(`cat ${base}.pid`)));
    const output = () => this.root(`cat ${base}.out`);
    const exitCode = async () => {
      const { stdout } = await this.machine.exec(`cat ${base}.code`);
      return stdout ? Number(stdout) : null;
    };
    return {
      pid,
      output,
      exitCode,
      waitForOutput: (pattern) => waitFor(`${pattern} from ${command}`, output, (text) => pattern.test(text)),
      kill: (signal = 'TERM') => this.kill(pid, signal),
      wait: () => waitFor(`${command} to end`, exitCode, (code) => code !== null),
    };
  }

  async kill(pid: number, signal = 'KILL'): Promise<void> {
    await this.root(`kill -s ${signal} ${pid}`);
  }

  /** Writes in place, making the folders. Relative paths start at the user's home; files there are the user's. */
  async write(path: string, content: string | Buffer, mode = '644'): Promise<void> {
    const file = resolve(HOME, path);
    const command = `mkdir -p ${quote(dirname(file))} && cat >${quote(file)} && chmod ${mode} ${quote(file)}`;
    await this.user(command, { as: file.startsWith(HOME) ? 'ssh' : 'root', input: content });
  }

  /** A file's trimmed text, or nothing if it is missing. */
  async read(path: string): Promise<string> {
    return (await this.machine.exec(`cat ${quote(resolve(HOME, path))}`)).stdout.trim();
  }

  /** The user's live processes of these names, without their helpers of the same name, our version queries, or those of the parked prompt. */
  async pids(...names: string[]): Promise<number[]> {
    const { stdout } = await this.machine.exec(
      `ps -u 1000 -o pid=,ppid=,sid=,flags=,state=,comm=; ${PARKED}`,
    );
    const [, ...parked] = /^parked .* (\d+) (\d+)$/m.exec(stdout) ?? [];
    const live = stdout
      .split('\n')
      .map((line) => line.trim().split(/\s+/))
      .map(([pid, parent, session, flags, state, name]) => ({ pid, parent, session, flags, state, name }))
      .filter(({ pid = '', state }) => state !== 'Z' && !parked.includes(pid));
    const found = live.filter(({ name }) => names.some((wanted) => wanted.slice(0, 15) === name));
    type Row = (typeof live)[number];
    // swaylock's PAM helper may outlive its parent, even after `-v`. The fork of `-f` leads a session.
    const isPamHelper = ({ name, flags, pid, session }: Row) =>
      name === 'swaylock' && (Number(flags) & FORKED_WITHOUT_EXEC) !== 0 && pid !== session;
    const isHelper = (each: Row) =>
      isPamHelper(each) || found.some(({ name, pid }) => name === each.name && pid === each.parent);
    // Lockers are the keeper's children. One that Node starts is only being asked for its version.
    const isQuery = (each: Row) =>
      LOCKERS.some((locker) => locker === each.name) &&
      live.some(({ pid, name = '' }) => pid === each.parent && /^node|^MainThread$/.test(name));
    return found.filter((each) => !isHelper(each) && !isQuery(each)).map(({ pid }) => Number(pid));
  }
}
