import type { Effect } from './effects.ts';
import type { Absence, Event } from './events.ts';
import { endPause, followInhibitors, onInhibitorLasted, pause, pauseAfterWake } from './idle/inhibiting.ts';
import * as running from './idle/running.ts';
import { onScreenOffAnswered } from './idle/screen.ts';
import * as undoing from './idle/undoing.ts';
import * as foreign from './lock/foreign.ts';
import { endGrace } from './lock/grace.ts';
import { advance, onLockTimer, onRunEvent } from './lock/machine.ts';
import { recover } from './lock/recovery.ts';
import { onReported, onTakeoverAnswered } from './lock/reports.ts';
import * as requests from './lock/requests.ts';
import { onGreeterAnswer, retryIfStuck } from './lock/shielded.ts';
import { probeEarly } from './lock/starting.ts';
import type { Lock } from './lock/state.ts';
import { runLockHooks } from './lock/status.ts';
import { requestUnlock } from './lock/unlocking.ts';
import * as sleeping from './sleep.ts';
import { idleView, type Machines, type State } from './state.ts';
import type { Reason } from './status.ts';
import { Turn, type World } from './turn.ts';
import { timersOf } from './wants.ts';

/** This many crashes without a clean stop between them are a problem for the owner. */
const CRASHES_TO_REPORT = 3;

/** The core's one entry point. It returns the one-off effects; `wantsOf` derives the lasting ones from the state. */
export function transition(state: State, event: Event): { state: State; effects: Effect[] } {
  const world = observe(state.world, event);
  const turn = new Turn(world, state.lastRun, state.lastFailure);
  const answered = { ...state, ...answer(state, event, turn) };

  const advanced = advance(answered.lock, turn);
  const unlocked = state.lock.kind !== 'unlocked' && advanced.kind === 'unlocked';
  const counting = unlocked ? undoing.restartCountdown(answered.idle, turn) : answered.idle;
  const idle = followInhibitors(counting, idleView(advanced, world), turn);
  const { lockReason } = turn;
  const lock = lockReason ? advance(requests.requestLock(advanced, lockReason, turn), turn) : advanced;
  runLockHooks(state.lock, event, lock, turn);
  const hooks =
    state.hooks + turn.effects.filter(sleeping.delaysSleep).length - Number(event.type === 'hook-done');
  const sleep = sleeping.releaseWhenReady(answered.sleep, lock, hooks, turn);

  const { lastRun, lastFailure, effects } = turn;
  return { state: { world, lock, sleep, idle, lastRun, lastFailure, hooks }, effects };
}

function observe(world: World, event: Event): World {
  switch (event.type) {
    case 'settings':
      return { ...world, settings: event.settings };
    case 'backends':
      return { ...world, backends: event.backends, form: event.form };
    case 'obstacles':
      return { ...world, obstacles: event.obstacles };
    case 'active':
      return { ...world, active: event.active };
    case 'reported':
      return { ...world, reportedLocked: event.locked };
    case 'lockable':
      return { ...world, canLock: event.canLock };
    case 'takeover-answered':
      return { ...world, traits: { ...world.traits, takeover: event.works ? 'on-request' : 'when-enabled' } };
    case 'sleep':
    case 'wake':
      return { ...world, sleeping: event.type === 'sleep' };
    case 'timer':
      return event.name === 'overdue' ? { ...world, sleeping: false } : world;
    default:
      return world;
  }
}

/** Hands the event to the machines that it concerns. */
function answer(state: State, event: Event, turn: Turn): Partial<Machines> {
  const { lock, sleep, idle } = state;
  if ('id' in event && event.id === foreign.INPUT_WATCH.id) {
    foreign.lookAtOwner(lock, turn);
    return {};
  }
  switch (event.type) {
    case 'started': {
      undoing.runResumes(event.saved?.resumes ?? [], turn);
      if (event.absence) reportAbsence(event.absence, turn);
      const recovered = recover(event, turn);
      const reason = reasonAtStart(event, turn.world);
      return { lock: reason ? requests.requestLock(recovered, reason, turn) : recovered };
    }
    case 'lockable':
      return event.canLock === state.world.canLock ? {} : { lock: requests.onLockable(lock, turn) };
    case 'stopping':
      return { idle: undoing.endCountdown(idle, turn) };
    case 'settings':
      return {
        lock: retryIfStuck(lock, turn),
        idle: undoing.onReload(idle, idleView(lock, turn.world), turn),
      };
    case 'backends':
    case 'obstacles':
    case 'hook-done':
      return {};

    case 'lock':
      return { lock: requests.requestLock(lock, 'request', turn) };
    case 'unlock':
      return { lock: requestUnlock(lock, turn) };
    case 'restart-locker':
      return { lock: requests.restartLocker(lock, event.backend, turn) };
    case 'held':
    case 'asked':
    case 'locked':
    case 'drawn':
    case 'checked':
    case 'examined':
    case 'ready':
    case 'poked':
    case 'exited':
    case 'ended':
      return { lock: onRunEvent(lock, event, turn) };
    case 'greeter-answered':
      return { lock: onGreeterAnswer(lock, event.run, event.failure, turn) };
    case 'reported':
      return { lock: onReported(lock, turn) };
    case 'takeover-answered':
      return { lock: onTakeoverAnswered(lock, turn) };
    case 'hinted':
      return { lock: probeEarly(foreign.onHinted(lock, event.locked, turn), turn) };
    case 'locker-started':
      return { lock: foreign.onLockerStarted(lock, turn) };
    case 'lock-owner-found':
      return { lock: foreign.onOwnerFound(lock, event.search, event.owner, turn) };
    case 'lock-owner-lost':
      return { lock: foreign.onOwnerLost(lock, event.search, event.how, turn) };
    case 'active':
      if (event.active === state.world.active) return {};
      return { lock: requests.onActiveChanged(lock, turn) };

    case 'sleep':
      return { lock: lockForSleep(lock, turn), sleep: sleeping.prepare(sleep, event.delayMs, turn) };
    case 'sleep-delay':
      return sleep.kind === 'preparing' ? { sleep: { ...sleep, delayMs: event.delayMs } } : {};
    case 'wake': {
      if (sleep.kind === 'awake' && !event.isUnannounced) return {};
      const retried = retryIfStuck(lock, turn);
      return {
        lock: turn.world.settings.lock_on_sleep
          ? requests.relockOnWaking(retried, turn)
          : endGrace(retried, true),
        sleep: sleeping.wake(sleep, lock, turn),
        idle: undoing.restartCountdown(pauseAfterWake(idle, turn), turn),
      };
    }

    case 'idled':
      return { idle: running.onIdled(idle, event.id, idleView(lock, turn.world), turn) };
    case 'run-step':
      return { idle: running.runByHand(idle, event.name, idleView(lock, turn.world), turn) };
    case 'activity-found':
      return { idle: running.onActivityFound(idle, event, turn) };
    case 'gamepad':
      return { idle: { ...idle, gamepad: { name: event.name, watches: event.watches } } };
    case 'unless-answered':
      return { idle: running.onUnlessAnswered(idle, event.serial, event.inhibits, turn) };
    case 'sleep-answered':
      return { idle: running.onSleepAnswered(idle, event, turn) };
    case 'screen-off-answered':
      return { idle: onScreenOffAnswered(idle, event.obstacle, turn) };
    case 'resumed':
      return { idle: undoing.onResumed(idle, event.id, turn) };
    case 'activity':
      return { idle: undoing.onSimulatedActivity(idle, turn) };
    case 'inhibitors': {
      const others = idle.inhibitors.filter(({ source }) => source !== event.source);
      return { idle: { ...idle, inhibitors: [...others, ...event.inhibitors] } };
    }
    case 'battery':
      return { idle: undoing.onPowerChanged(idle, event.onBattery, turn) };
    case 'pause':
      return { idle: pause(idle, event.seconds, turn) };
    case 'resume':
      return { idle: endPause(idle, turn) };

    case 'timer':
      return timersOf(state).some(({ name }) => name === event.name) ? onTimer(state, event, turn) : {};
  }
}

function isTimerOf<Kind extends string>(kind: Kind, name: string): name is `${Kind} ${string}` {
  return name.startsWith(`${kind} `);
}

function onTimer(state: State, { name }: Extract<Event, { type: 'timer' }>, turn: Turn): Partial<Machines> {
  const { lock, sleep, idle } = state;
  switch (name) {
    case 'pause':
      return { idle: endPause(idle, turn) };
    case 'overdue':
      return {};
    case 'urgent':
    case 'pending-lock':
    case 'sleep-hook':
    case 'deadline':
      return { sleep: sleeping.onSleepTimer(sleep, name, lock, turn) };
  }
  if (isTimerOf('step', name)) return { idle: running.onStepTimer(idle, name.slice('step '.length), turn) };
  if (isTimerOf('inhibited', name)) return { idle: onInhibitorLasted(idle, name.slice('inhibited '.length)) };
  return { lock: onLockTimer(lock, name, turn) };
}

function reportAbsence({ wasKilled, crashes, overslept }: Absence, turn: Turn): void {
  // The order matters: of two failures of the service, only the first is listed as a problem.
  if (crashes >= CRASHES_TO_REPORT)
    turn.fail('service', `The daemon keeps crashing (${crashes} times so far)`);
  if (wasKilled) turn.fail('service', 'The daemon did not answer in time, so it was restarted');
  if (overslept) sleeping.reportOverslept(turn);
}

function reasonAtStart(
  { saved, hasNewConfig }: Extract<Event, { type: 'started' }>,
  { settings, active }: World,
): Reason | null {
  // A daemon that systemd started for a new Wayland socket may have read another config file than the session's.
  if (settings.lock_at_start && (saved === null || hasNewConfig)) return 'start';
  if (saved === null) return null;
  // The session may have left the foreground while no daemon was listening.
  return settings.lock_on_inactive && !active ? 'inactive' : null;
}

function lockForSleep(lock: Lock, turn: Turn): Lock {
  return turn.world.settings.lock_on_sleep ? requests.requestLock(lock, 'sleep', turn) : endGrace(lock, true);
}
