// `prompt`: a locker owns the lock. It may have unlocked just before a request, so each request is checked.
import type { Exit, RunEvent } from '../events.ts';
import { explained } from '../problems/explained.ts';
import { allowsHandOver, mayRefuseAll, type Turn, type World } from '../turn.ts';
import { doubtRefusal, recordLastingPrompt } from './attempts.ts';
import { checked, doubted, isInQuestion, needsCheck } from './checks.ts';
import { onLockerEnded, shieldFailed, withMishap } from './failures.ts';
import { leaveToOthers } from './foreign.ts';
import { enforceGrace, graceDeadlines, withGrace } from './grace.ts';
import { followLocker, hangDeadline } from './starting.ts';
import type { Deadline, Lock, LockerRun, Wanted, WantedIn } from './state.ts';
import { withShield, withStage } from './state.ts';
import { isIrreplaceable, isReportedOpen } from './takeover.ts';
import { attempt, finish, killRuns, replace, startCover } from './transitions.ts';

type AtPrompt = WantedIn<'prompt'>;

/** A crash within this time is taken to have come before any password. */
const YOUNG_MS = 5000;

export function onRunEvent(wanted: AtPrompt, event: RunEvent, turn: Turn): Lock {
  const { locker, source, picture } = wanted.stage;
  if (event.run !== locker.run) return onProbeEvent(wanted, event, turn);
  if (event.type === 'checked') return withStage(wanted, { awaitsWitness: false });
  if (event.type === 'examined') return withGrace(wanted, event.leniency ?? 'none');
  if (event.type === 'drawn' && picture !== 'shown')
    return withStage(wanted, { picture: event.everywhere ? 'drawn' : 'partial' });
  if (event.type === 'exited' && source === 'exit') return onUnseenExit(wanted, locker, event.exit, turn);
  if (event.type === 'ended' && event.ending === 'keeper-lost' && isIrreplaceable(turn.world)) {
    turn.fail('service', event.detail);
    return withStage(wanted, { source: 'report', picture: 'drawn', awaitsWitness: false, shield: null });
  }
  return followLocker(wanted, locker, event, turn);
}

/** Without a witness, only the exit code tells an unlock from a crash. */
export function onUnseenExit(wanted: Wanted, locker: LockerRun, exit: Exit, turn: Turn): Lock {
  const detail = explained(exit.how, exit.output);
  if (exit.status !== 'success') return onLockerEnded(wanted, locker, { ending: exit.status, detail }, turn);
  // If the lock is still reported, the run may only have asked a shell to lock.
  return turn.world.reportedLocked && !isInQuestion(wanted)
    ? leaveToOthers(wanted, turn)
    : finish(wanted, turn);
}

export function deadlines(wanted: AtPrompt, world: World): Deadline[] {
  const { locker, picture, young } = wanted.stage;
  const list = graceDeadlines(wanted);
  const becomes = (next: typeof picture) => () => withStage(wanted, { picture: next });
  const toDraw = hangDeadline(wanted, locker, 'draw');
  if (picture === 'blank' && world.active && allowsHandOver(world)) list.push(toDraw);
  // A locker may leave an output blank on purpose.
  if (picture === 'partial' && world.active) list.push({ ...toDraw, pass: becomes('drawn') });
  if (picture === 'drawn')
    list.push({ name: 'settle', key: locker.run, ms: world.traits.settleMs, pass: becomes('shown') });
  const lasts = () => ({
    ...withStage(wanted, { young: false }),
    attempts: recordLastingPrompt(wanted.attempts),
  });
  if (young) list.push({ name: 'young', key: locker.run, ms: YOUNG_MS, pass: lasts });
  return list;
}

/** Has the prompt checked after the settle time, by which a report or a refusal is up to date. */
export function checkLater(wanted: AtPrompt): Wanted {
  return doubted(wanted.stage.picture === 'shown' ? withStage(wanted, { picture: 'drawn' }) : wanted);
}

export function advance(wanted: AtPrompt, turn: Turn): Wanted {
  return enforceGrace(wanted, turn) ?? check(wanted, turn);
}

/** Finds out whether the locker still owns the lock, if that is in doubt. */
function check(wanted: AtPrompt, turn: Turn): Wanted {
  const { locker, source, picture, shield } = wanted.stage;
  const { world } = turn;
  const { reportsLock } = world.traits;
  if (!needsCheck(wanted) || shield) return wanted;
  // Only a witness's answer needs no time to settle.
  if (picture === 'drawn' && (reportsLock || source !== 'witness')) return wanted;
  if (reportsLock && picture !== 'shown' && world.active) return wanted;
  // Another locker has taken over and unlocked, and the compositor does not tell ours.
  if (isReportedOpen(world) && picture === 'shown')
    return attempt({ ...killRuns(lostLock(wanted, turn), turn), claim: 'none' }, turn);
  if (source === 'witness') {
    turn.emit({ type: 'tell-witness', run: locker.run, order: 'check' });
    return withStage(checked(wanted), { awaitsWitness: true });
  }
  if (source === 'report') turn.emit({ type: 'look-for', run: locker.run });
  if (reportsLock) return checked(wanted);
  // Wayland has no query for the lock, so the shield asks for it as a probe: a refusal means that it is locked.
  return mayRefuseAll(world) ? wanted : withStage(wanted, { shield: startCover(wanted, turn) });
}

function onProbeEvent(wanted: AtPrompt, event: RunEvent, turn: Turn): Lock {
  // The screen was unlocked, and the probe now serves as the cover for a new locker.
  if (event.type === 'locked') return replace(withShield(lostLock(wanted, turn), { state: 'up' }), turn);
  if (event.type !== 'ended') return wanted;
  if (event.ending !== 'refused') return shieldFailed(wanted, event.detail, turn);
  const refused = withStage(wanted, { shield: null });
  if (mayRefuseAll(turn.world)) return checkLater(refused);
  const attempts = doubtRefusal(wanted.attempts);
  if (attempts) return checkLater({ ...refused, attempts });
  // A request that came after the probe's start needs another probe.
  return needsCheck(wanted) ? refused : checked(refused);
}

function lostLock(wanted: AtPrompt, turn: Turn): Wanted {
  const { locker, label } = wanted.stage.locker;
  turn.fail(locker, `${label} had lost the lock`);
  return withMishap(wanted, turn);
}
