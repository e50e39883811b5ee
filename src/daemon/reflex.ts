// Keeps the keeper's reflex up to date: what to start, where the lock stands, and the daemon's next deadline.
import { join } from 'node:path';
import { isService } from '../adapters/systemd/manager.ts';
import { monotonicUs } from '../common/timing.ts';
import { REFLEX_NOTICE, shieldText } from '../core/lock/shield-text.ts';
import { countsAsLocked } from '../core/lock/state.ts';
import { answerMsFor, type KeeperWant, keeperWant, reflexOrder, slackMs } from '../core/restart/reflex.ts';
import { encodeLine, pairsOf, type Words } from '../lockers/keeper/link.ts';
import { lockerStart, shieldStart } from '../lockers/keeper/starts.ts';
import { type Loop, logBug, type Transition } from './loop.ts';
import type { Parts } from './parts.ts';

const asWord = (words: Words): string => encodeLine(words).slice(0, -1);

/** The command with which the keeper starts a daemon with this one's flags, in the lockers' environment. */
function restartCommand(): Words {
  const daemon = [process.execPath, ...process.execArgv, ...process.argv.slice(1)];
  return ['/bin/sh', '-c', 'cd "$0"; exec "$@"', process.cwd(), ...daemon];
}

function outdatesOrder({ before, state, event }: Transition): boolean {
  const basis = ({ world }: typeof state): unknown[] => [
    world.settings,
    world.backends,
    world.traits,
    world.canLock,
  ];
  const earlier = basis(before);
  // The compositor's options may have been read while the keeper had changed them, or have been reloaded.
  if (event.type === 'locked' && state.world.traits.takeover !== 'always') return true;
  // Lockers' configs and PAM's files are read again after every lock.
  const hasUnlocked = countsAsLocked(before.lock) && !countsAsLocked(state.lock);
  return event.type === 'started' || hasUnlocked || basis(state).some((each, at) => each !== earlier[at]);
}

export class Reflex {
  private readonly startCpuMs = (process.cpuUsage().user + process.cpuUsage().system) / 1000;
  private readonly restart = isService() ? [] : restartCommand();
  private askedAtUs = 0;
  private isOrderDue = false;

  constructor(
    private readonly parts: Parts,
    private readonly loop: Loop,
  ) {}

  /** Runs after every transition, once the state is stored and the timers are set. */
  follow(transition: Transition): void {
    const { state, event } = transition;
    const want = keeperWant(state);
    this.askedAtUs = want.isInQuestion ? monotonicUs() : 0;
    this.tellWant(want);
    const signal = 'signal' in event ? event.signal : undefined;
    if (signal) this.parts.supervisor.keeper.sendNow(['served', signal.sender, String(signal.serial)]);
    if (outdatesOrder(transition)) this.renewOrder();
  }

  tellWant(want: KeeperWant = keeperWant(this.loop.last.state)): void {
    const { state, wants } = this.loop.last;
    const answerMs = answerMsFor(this.startCpuMs);
    const deadlines = wants.timers.flatMap(({ name }) => {
      const [wakesAt, slack] = [this.parts.timers.wakesAt(name), slackMs(name, state, answerMs)];
      return wakesAt === null || slack === null ? [] : Math.round(wakesAt + slack);
    });
    const dueAtMs = deadlines.length > 0 ? Math.min(...deadlines) : null;
    this.parts.supervisor.keeper.keep(['want', ...pairsOf({ ...want, askedAtUs: this.askedAtUs, dueAtMs })]);
  }

  /** Renews the order in the next turn of the event loop, since that touches files and a due lock goes first. */
  renewOrder(): void {
    if (this.isOrderDue) return;
    this.isOrderDue = true;
    setImmediate(() => {
      this.isOrderDue = false;
      this.tellOrder().catch(logBug);
    });
  }

  private async tellOrder(): Promise<void> {
    const { session, supervisor, takeover } = this.parts;
    const { allow, end } = await takeover.requests();
    const { start, terms } = reflexOrder(this.loop.last.state.world, this.startCpuMs);
    const commands = {
      start: asWord(this.startOf(start)),
      restart: asWord(this.restart),
      allowTakeover: asWord(allow),
      endTakeover: asWord(end),
    };
    supervisor.keeper.keep(['order', ...pairsOf({ session: session.path, ...terms, ...commands })]);
  }

  private startOf(start: ReturnType<typeof reflexOrder>['start']): Words {
    const { lockerChoice, session, store } = this.parts;
    if (start === null) return [];
    if (start.type === 'start-shield') return shieldStart('shield', shieldText(start, session));
    // A folder of its own, since the daemon's next start may put lenient shims into the usual one.
    const command = lockerChoice.command({ ...start, run: 0 }, session, join(store.launchFolder, 'reflex'));
    return lockerStart(start, command, lockerChoice.backends[0] === 'builtin' ? '' : REFLEX_NOTICE);
  }
}
