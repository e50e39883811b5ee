// The bus names at which applications inhibit.
import { log } from '../../common/log.ts';
import { printable } from '../../common/text.ts';
import { type Bus, DBUS } from '../bus/client.ts';
import { DISCONNECTED } from '../bus/connection.ts';
import { readProc } from '../processes.ts';

export const SCREEN_SAVER = 'org.freedesktop.ScreenSaver';
/** Chromium tells of audio only here, and only if the name has an owner. */
export const POWER_MANAGEMENT = 'org.freedesktop.PowerManagement';

export type InhibitName = typeof SCREEN_SAVER | typeof POWER_MANAGEMENT;

/** RequestName without flags replaces nobody, and the bus hands the name over when it is free. */
const WAIT_IN_QUEUE = 0;
/** Taken only if it is free, and given up to whoever asks to replace us. */
const BORROW = 0b101;
const OUTCOME = { owner: 1, queued: 2, ownerAlready: 4 };

async function ownerOf(bus: Bus, name: InhibitName): Promise<string> {
  try {
    const [pid] = await bus.call(DBUS, 'GetConnectionUnixProcessID', 's', [name]);
    return `${printable(readProc(Number(pid), 'comm').trim()) || 'a program'} (pid ${pid})`;
  } catch {
    return 'another program';
  }
}

/** Holds a name while it is wanted and free. */
export class NameClaim {
  private wish: boolean | undefined;

  /** `onSettled` tells, in wire order with calls, whether a new wish has left the name with us. */
  constructor(
    private readonly bus: Bus,
    private readonly name: InhibitName,
    private readonly onSettled: (owned: boolean) => void,
  ) {
    bus.onSignal(DBUS, 'NameAcquired', () => this.wish && log.info(`Serving ${name}`), name);
    bus.onConnect(() => {
      if (this.wish) this.request();
    });
  }

  /** Takes a name that is not wanted, if it is free. What is sent next already comes from its owner. */
  borrow(): void {
    if (!this.wish) this.bus.request(DBUS, 'RequestName', 'su', [this.name, BORROW], {}, () => {});
  }

  giveBack(): void {
    if (!this.wish) this.release();
  }

  setWanted(wanted: boolean): void {
    const before = this.wish;
    if (wanted === before) return;
    this.wish = wanted;
    if (wanted) this.request();
    else if (before) this.release();
    else this.onSettled(false);
  }

  private release(): void {
    // Calls that were already on their way arrive before this reply.
    this.bus.request(DBUS, 'ReleaseName', 's', [this.name], {}, () => this.onSettled(false));
  }

  private request(): void {
    const { bus, name } = this;
    bus.request(DBUS, 'RequestName', 'su', [name, WAIT_IN_QUEUE], {}, async (error, [outcome]) => {
      if (error?.code === DISCONNECTED) return;
      if (error) log.warn(`Cannot serve ${name}: ${error.message}`);
      this.onSettled(outcome === OUTCOME.owner || outcome === OUTCOME.ownerAlready);
      if (outcome !== OUTCOME.queued) return;
      log.warn(
        `${name} is owned by ${await ownerOf(bus, name)}, so applications send their inhibitors there; ` +
          'taking the name when it is free',
      );
    });
  }
}
