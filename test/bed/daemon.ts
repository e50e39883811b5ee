// The daemon under test.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CONTROL } from '../../src/adapters/control/interface.ts';
import { NAME, UNIT } from '../../src/common/product.ts';
import type { Phase, Status } from '../../src/core/status.ts';
import { CHECKOUT } from './host.ts';
import { PRODUCT } from './product.ts';
import type { Job, RunOptions, Shell } from './shell.ts';
import { waitFor } from './wait.ts';

export const CONFIG_FILE = `.config/${NAME}/config.ini`;

export type Config = Record<string, string | number | boolean>;

export function configText(settings: Config, section = 'General'): string {
  return `[${section}]\n${Object.entries(settings)
    .map(([key, value]) => `${key} = ${value}\n`)
    .join('')}`;
}

export interface UnitOptions {
  /** The daemon's flags. */
  args?: string;
  /** More lines for the unit's [Service] section, such as `Environment=A=b`. */
  service?: string;
}

export class Daemon {
  private readonly jobs: Job[] = [];

  constructor(
    private readonly shell: Shell,
    private readonly since: string,
  ) {}

  /** Writes config.ini in place. A running daemon reloads it a moment later. */
  configure(settings: Config): Promise<void> {
    return this.shell.write(CONFIG_FILE, configText(settings));
  }

  /** `systemctl --user VERB` on the daemon's unit. */
  systemctl(verb: string): Promise<string> {
    return this.shell.user(`systemctl --user ${verb} ${UNIT}`, { as: 'ssh' });
  }

  /** Writes the shipped unit for the bed's copy of the product, without starting it. */
  async writeUnit({ args = '', service = '' }: UnitOptions = {}): Promise<void> {
    const unit = readFileSync(join(CHECKOUT, `systemd/${UNIT}.in`), 'utf8')
      .replaceAll('@NODE@', '/usr/bin/node')
      .replaceAll('@DAEMON@', () => `${PRODUCT}/dist/${NAME}.cjs ${args}`);
    await this.shell.write(`.config/systemd/user/${UNIT}`, `${unit}\n[Service]\n${service}\n`);
    await this.shell.user('systemctl --user daemon-reload', { as: 'ssh' });
  }

  /** Starts the user unit, after writing `settings` if there are any, and waits until it guards the session. */
  async start(settings?: Config, unit?: UnitOptions): Promise<void> {
    if (settings) await this.configure(settings);
    await this.writeUnit(unit);
    await this.systemctl('start');
    await this.ready();
  }

  async stop(): Promise<void> {
    await this.systemctl('stop');
  }

  async restart(): Promise<void> {
    await this.systemctl('restart');
    await this.ready();
  }

  /** Runs it from a terminal instead. Call `ready` to wait for it. */
  async spawn(args = '', options?: RunOptions): Promise<Job> {
    const job = await this.shell.spawn(`${NAME} ${args}`, options);
    this.jobs.push(job);
    return job;
  }

  ready(): Promise<Status> {
    return this.waitForStatus((status) => status.session && status.wayland_display);
  }

  /** The unit's main process, or 0. */
  async pid(): Promise<number> {
    return Number(await this.systemctl('show --value -p MainPID'));
  }

  /** What `screenlockctl status --json` prints, without starting Node for each poll. */
  async status(): Promise<Status> {
    const call = `call ${CONTROL.name} ${CONTROL.path} ${CONTROL.interface} GetStatus`;
    const reply = await this.shell.user(`busctl --user --json=short ${call}`, { as: 'ssh' });
    return JSON.parse(JSON.parse(reply).data[0]);
  }

  waitForStatus(accept: (status: Status) => unknown): Promise<Status> {
    return waitFor(`a status with ${accept}`, () => this.status(), accept);
  }

  waitForState(state: Phase): Promise<Status> {
    return waitFor(
      `the state ${state}`,
      () => this.status(),
      (status) => status.state === state,
    );
  }

  private journal(options: string): Promise<string> {
    // A daemon in a terminal copies its history to the journal.
    const matches = `SYSLOG_IDENTIFIER=${NAME} _TRANSPORT=stdout + _SYSTEMD_USER_UNIT=${UNIT} + USER_UNIT=${UNIT}`;
    return this.shell.root(`journalctl -q --all ${options} --since=@${this.since} ${matches}`);
  }

  /** All that it logged during this test, as a unit or in a terminal. `format` is journalctl's. */
  async log(format = 'cat'): Promise<string> {
    const parts = [this.journal(`-o ${format}`), ...this.jobs.map((job) => job.output())];
    return (await Promise.all(parts)).join('\n');
  }

  /** What the unit logged at this priority or a graver one. */
  complaints(priority: 'warning' | 'err' = 'warning'): Promise<string> {
    return this.journal(`-o cat -p ${priority}`);
  }

  /** Waits until `count` lines of the log match, and gives the last. */
  async waitForLog(pattern: RegExp, count = 1): Promise<string> {
    const matching = async () => (await this.log()).split('\n').filter((line) => pattern.test(line));
    const lines = await waitFor(
      `${count} log line(s) with ${pattern}`,
      matching,
      (found) => found.length >= count,
    );
    return lines.at(-1) ?? '';
  }
}
