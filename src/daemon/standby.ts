// Keeps the keeper ready to stand in, and takes the charge back when it has.
import { join } from 'node:path';
import { commandEnvironment } from '../adapters/compositor/environment.ts';
import { atMost } from '../common/at-most.ts';
import { log } from '../common/log.ts';
import type { Event, StoodIn } from '../core/events.ts';
import { coverText, shieldText } from '../core/shield-text.ts';
import { keeperWant, standingOrder, stillDue, unserved } from '../core/standing-order.ts';
import type { State } from '../core/state.ts';
import { encodeLine, pairsOf, type Words } from '../lockers/keeper-link.ts';
import { Roster } from '../lockers/roster.ts';
import { lockerStart, shieldStart } from '../lockers/starts.ts';
import { type Gate, type Loop, logBug, type Step } from './loop.ts';
import type { Parts } from './parts.ts';

const REPORT_MS = 1000;
const NO_LOCKER_WORKED = 'No locker worked while the daemon was not responding';

const asWord = (words: Words): string => encodeLine(words).slice(0, -1);

function orderMessage(state: State, { compositor, session, store, takeover }: Parts): Words {
  const { ladder, hasCover, terms } = standingOrder(state.lock, state.world);
  // A folder of its own, since the daemon's next start may put lenient shims into the usual one.
  const folder = join(store.launchFolder, 'standby');
  const roster = new Roster(commandEnvironment(compositor), folder, state.world.settings, () => {});
  const rungs = ladder.map((rung) => lockerStart(rung, roster.command({ ...rung, run: 0 }, session)));
  const key = hasCover ? 'retries' : 'nothing';
  const shield = shieldText({ key, mayLeave: hasCover, failure: NO_LOCKER_WORKED }, session);
  const starts = {
    cover: hasCover ? asWord(shieldStart('cover', ...coverText(session, takeover.commands !== null))) : '',
    shield: asWord(shieldStart('shield', shield)),
    allowTakeover: asWord(takeover.commands?.allow ?? []),
    endTakeover: asWord(takeover.commands?.end ?? []),
  };
  const pairs = pairsOf({ session: session.path, ...terms, ...starts });
  return ['order', ...pairs, ...rungs.flatMap((rung) => ['rung', asWord(rung)])];
}

function outdatesOrder({ before, state, event }: Step): boolean {
  const basis = ({ lock, world }: State): unknown[] => [
    world.settings,
    world.backends,
    world.traits,
    lock.kind === 'wanted' ? lock.attempts.pinned : null,
  ];
  const earlier = basis(before);
  // A locker's own config is read again after every lock.
  const hasUnlocked = before.lock.kind !== 'unlocked' && state.lock.kind === 'unlocked';
  return 'stoodIn' in event || hasUnlocked || basis(state).some((each, at) => each !== earlier[at]);
}

export class Standby implements Gate {
  private served: StoodIn['served'] = null;
  private regaining: Promise<void> | null = null;
  private isOrderDue = false;

  constructor(
    private readonly parts: Parts,
    private readonly loop: Loop,
  ) {
    parts.supervisor.onKeeperInCharge = () => this.regain();
    // A new bus hands out the old names again.
    parts.systemBus.onConnect(() => {
      this.served = null;
    });
  }

  /** The core's state is stale while the keeper is in charge. */
  isShut(): boolean {
    if (!this.regaining && this.parts.supervisor.keeper.isInCharge()) this.regain();
    return this.regaining !== null;
  }

  admit(event: Event): Event | null {
    return unserved(event, this.served);
  }

  /** Resolves at a moment at which the core's state is up to date. */
  async opened(): Promise<void> {
    while (this.isShut()) await this.regaining;
  }

  /** Ends the keeper's charge, and gives what it has done with it. */
  async resume(): Promise<StoodIn | null> {
    const stoodIn = await this.parts.supervisor.resume();
    this.served = stoodIn?.served ?? this.served;
    return stoodIn;
  }

  /** Runs after every step, once the memo is stored. */
  follow(step: Step): void {
    const { keeper } = this.parts.supervisor;
    keeper.keep(['want', ...pairsOf(keeperWant(step.state))]);
    const signal = 'signal' in step.event ? step.event.signal : undefined;
    if (signal) keeper.sendNow(['served', signal.sender, String(signal.serial)]);
    if (outdatesOrder(step)) this.renewOrder();
  }

  /** It reads and writes files, so a lock that is due goes first. */
  renewOrder(): void {
    if (this.isOrderDue) return;
    this.isOrderDue = true;
    setImmediate(() => {
      this.isOrderDue = false;
      if (!this.regaining) this.parts.supervisor.keeper.keep(orderMessage(this.loop.last.state, this.parts));
    });
  }

  private regain(): void {
    if (this.regaining) return;
    const { supervisor, wayland, traits } = this.parts;
    log.warn('The daemon did not answer in time, so the keeper handled locking meanwhile');
    const { processes } = supervisor;
    // The compositor's reports of that time have to be read first.
    const reports = traits.reportsLock ? atMost(REPORT_MS, wayland.sync()) : null;
    this.regaining = Promise.all([this.resume(), reports])
      .then(([stoodIn]) => {
        this.regaining = null;
        const stale = this.loop.last.state;
        const reportedLocked = this.parts.reportedLocked();
        supervisor.takeOver(
          processes,
          (runs) =>
            this.loop.carryOn({ type: 'charge-regained', runs, stoodIn, reportedLocked }, (waiting) =>
              stillDue(waiting, stale, this.served),
            ),
          this.loop.dispatch,
        );
      })
      .catch(logBug);
  }
}
