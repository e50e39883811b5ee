// Things that go wrong with logind and the buses.
import type { UnitOptions } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { RUNTIME_DIR } from '../../bed/machine.ts';
import type { Job } from '../../bed/shell.ts';
import { waitFor } from '../../bed/wait.ts';
import { copyScript } from './locker-faults.ts';

const RELAY = `${RUNTIME_DIR}/relay`;
const POLKIT_RULE = '/etc/polkit-1/rules.d/10-bed.rules';

/** An unreliable way to the real system bus. */
export class SystemBusRelay {
  /** For `daemon.start`. */
  readonly unit: UnitOptions = { service: `Environment=DBUS_SYSTEM_BUS_ADDRESS=unix:path=${RELAY}` };

  private constructor(
    private readonly desktop: Desktop,
    private readonly job: Job,
  ) {}

  static async start(desktop: Desktop): Promise<SystemBusRelay> {
    const script = await copyScript(desktop, 'bus-relay.py');
    const job = await desktop.spawn(`${script} ${RELAY} /run/dbus/system_bus_socket`, { as: 'ssh' });
    await job.waitForOutput(/listening/);
    return new SystemBusRelay(desktop, job);
  }

  /** Without a rule, everything passes again. */
  async setRule(rule: `${'swallow' | 'double'} ${string}` | '' = ''): Promise<void> {
    await this.desktop.root(`echo ${rule} >${RELAY}.new && mv ${RELAY}.new ${RELAY}.rule`);
  }

  private async count(line: string): Promise<number> {
    return (await this.job.output()).split('\n').filter((other) => other === line).length;
  }

  /** Waits until a rule has been applied. */
  async waitFor(rule: string, times = 1): Promise<void> {
    await waitFor(`the relay to report "${rule}"`, async () => (await this.count(rule)) >= times);
  }

  async dropConnections(): Promise<void> {
    const earlier = await this.count('dropped');
    await this.job.kill('USR1');
    await this.waitFor('dropped', earlier + 1);
  }
}

export async function restartLogind(desktop: Desktop): Promise<void> {
  await desktop.root('systemctl restart systemd-logind');
}

export async function signalLogind(desktop: Desktop, signal: string): Promise<void> {
  await desktop.root(`systemctl kill --kill-whom=main --signal=${signal} systemd-logind`);
}

export async function restartSessionBus(desktop: Desktop): Promise<void> {
  await desktop.user('systemctl --user reset-failed dbus.service && systemctl --user restart dbus.service');
}

async function waitForPolkit(desktop: Desktop, grants: boolean): Promise<void> {
  const ask = () => desktop.run('systemd-inhibit --what=sleep --mode=delay true', { as: 'ssh' });
  await waitFor('polkit to read its rules', ask, ({ code }) => (code === 0) === grants);
}

/** Makes polkit deny sleep inhibitors, and gives the way to undo that. */
export async function refuseInhibitors(desktop: Desktop): Promise<() => Promise<void>> {
  // All of them, since the right to block sleep implies the right to delay it.
  const denial = `if (action.id.indexOf('org.freedesktop.login1.inhibit-') === 0) return polkit.Result.NO;`;
  await desktop.write(POLKIT_RULE, `polkit.addRule(function (action) { ${denial} });\n`);
  await waitForPolkit(desktop, false);
  return async () => {
    await desktop.root(`rm ${POLKIT_RULE}`);
    await waitForPolkit(desktop, true);
  };
}
