// The bus names at which applications inhibit.

import { log } from '../../common/log.ts';
import { printable } from '../../common/text.ts';
import { type Bus, DBUS } from '../bus/client.ts';
import { DISCONNECTED } from '../bus/connection.ts';
import { processName } from '../system/processes.ts';
import type { InhibitName } from './cookies.ts';

/** RequestName without flags replaces nobody, and the bus hands the name over when it is free. */
const WAIT_IN_QUEUE = 0;
const REPLACE_EXISTING = 2;
/** Taken only if it is free, and given up to whoever asks to replace us. */
const BORROW = 0b101;
const OUTCOME = { owner: 1, queued: 2, ownerAlready: 4 };

/** 0 if the bus does not say. */
export function pidOf(bus: Bus, name: string): Promise<number> {
  return bus.call(DBUS, 'GetConnectionUnixProcessID', 's', [name]).then(
    ([pid]) => Number(pid),
    () => 0,
  );
}

function programOf(pid: number): string {
  return pid ? `${printable(processName(pid)) || 'a program'} (pid ${pid})` : 'another program';
}

/** Holds a name while it is wanted, and is free or has an owner that `mayReplace` accepts. */
export class NameClaim {
  private wish: boolean | undefined;

  /** `onSettled` says whether we own the name after each change, in wire order with incoming calls. */
  constructor(
    private readonly bus: Bus,
    private readonly name: InhibitName,
    private readonly onSettled: (owned: boolean) => void,
    private readonly mayReplace: (pid: number) => boolean,
  ) {
    bus.onSignal(DBUS, 'NameAcquired', () => this.wish && log.info(`Serving ${name}`), name);
    bus.onConnect(() => {
      if (this.wish) this.request();
    });
  }

  /** Takes the name for a moment if it is free, so that the next signal comes from the name's owner. */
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

  private request(flags: number = WAIT_IN_QUEUE): void {
    const { bus, name } = this;
    bus.request(DBUS, 'RequestName', 'su', [name, flags], {}, async (error, [outcome]) => {
      if (error?.code === DISCONNECTED) return;
      if (error) log.warn(`Cannot serve ${name}: ${error.message}`);
      this.onSettled(outcome === OUTCOME.owner || outcome === OUTCOME.ownerAlready);
      if (outcome !== OUTCOME.queued) return;
      const pid = await pidOf(bus, name);
      if (flags === WAIT_IN_QUEUE && this.wish && pid > 0 && this.mayReplace(pid))
        return this.request(REPLACE_EXISTING);
      log.warn(
        `${name} is owned by ${programOf(pid)}, so applications send their inhibitors there; ` +
          'taking the name when it is free',
      );
    });
  }
}
