// Guards one compositor's session: runs the loop over the connected parts, from start to stop.
import { abilitiesOf } from '../adapters/compositor/traits.ts';
import type { Controls } from '../adapters/control/service.ts';
import { watchIdleInhibitors } from '../adapters/logind/idle-inhibitors.ts';
import { sessionAt } from '../adapters/logind/names.ts';
import { watchBattery } from '../adapters/power/battery.ts';
import { loginOf } from '../adapters/store/lock-markers.ts';
import { ProblemStore } from '../adapters/store/problem-store.ts';
import type { Stored } from '../adapters/store/state-file.ts';
import { ASSUME_LOCKED } from '../adapters/store/state-store.ts';
import { atMost } from '../common/timing.ts';
import type { Event, FoundRun, SavedState, SignalId } from '../core/events.ts';
import { hasNewConfig, type Remembered, remember } from '../core/restart/succession.ts';
import { initialState } from '../core/state.ts';
import type { Activity, Status } from '../core/status.ts';
import { pictureCheck } from '../lockers/prompt-looks.ts';
import { controlsOf } from './controls.ts';
import { replaceAtLockOut, replaceAtNologin } from './lock-out.ts';
import { Loop, logBug, type Transition } from './loop.ts';
import { connectParts, type GuardContext, type Parts } from './parts.ts';
import { markOpenAfterUnlock, perform, refreshAdapters, wantFollowers } from './reactions.ts';
import { Reflex } from './reflex.ts';
import { keepSavedIdle } from './saved-idle.ts';
import { statusOf } from './status.ts';
import { tidyAtRest } from './tidy.ts';
import { reportUnsupported } from './unsupported.ts';

/** How long a start or a stop waits for each thing that is not essential. */
const PATIENCE_MS = { inhibitor: 1000, hint: 1000, desktop: 300, stop: 3000 };

const COMPOSITOR_CRASH = 'The last compositor ended while it was locked; locking this one';

const MAY_LOCK: Event['type'][] = [
  'lock',
  'sleep',
  'wake',
  'active',
  'idled',
  'run-step',
  'activity-found',
  'unless-answered',
];

export interface Guard extends Controls {
  status(activity?: Activity[]): Status;
  /** The part of the start that readiness need not wait for. */
  finishStart(): void;
  reload(): void;
  /** Never unlocks. */
  stop(): Promise<void>;
}

function sinceAfter({ before, state, event }: Transition, since: number, stored: Stored | null): number {
  const hadLock = event.type === 'started' ? Boolean(stored?.memo.lock) : before.lock.kind !== 'unlocked';
  return hadLock === (state.lock.kind !== 'unlocked') ? since : Date.now();
}

function watchIdleConditions({ systemBus }: Parts, dispatch: (event: Event) => void): void {
  watchIdleInhibitors(systemBus, (inhibitors) =>
    dispatch({ type: 'inhibitors', source: 'logind', inhibitors }),
  );
  watchBattery(systemBus, (onBattery) => dispatch({ type: 'battery', onBattery }));
}

/** A shell that announces its lock by LockedHint may have locked or unlocked while no daemon ran. */
async function readLockedHint({ systemBus, session }: Parts): Promise<boolean | undefined> {
  let hint: boolean | undefined;
  const read = systemBus.getAll(sessionAt(session.path)).then(({ LockedHint }) => {
    hint = LockedHint === true;
  });
  await atMost(
    PATIENCE_MS.hint,
    read.catch(() => {}),
  );
  return hint;
}

/** The compositor answers and its login is not ending, so it is only the daemon that stops. */
async function desktopGoesOn(
  { wayland, systemBus, session }: Parts,
  isGone: () => boolean,
): Promise<boolean> {
  let goesOn = false;
  const answers = Promise.all([systemBus.get(sessionAt(session.path), 'State'), wayland.sync()]).then(
    ([state]) => {
      goesOn = state !== 'closing' && !isGone();
    },
  );
  await atMost(
    PATIENCE_MS.desktop,
    answers.catch(() => {}),
  );
  return goesOn;
}

/**
 * Whether the keeper has already acted on this signal. During a slow start the reflex may have locked for it, and the
 * owner may have unlocked since.
 */
function isAccountedFor(event: Event, heard: SignalId | undefined): boolean {
  const signal = event.type === 'lock' || event.type === 'unlock' ? event.signal : undefined;
  return signal !== undefined && signal.sender === heard?.sender && signal.serial <= heard.serial;
}

export async function startGuard(
  context: GuardContext,
  onTransition: () => void,
  isCompositorGone: () => boolean,
): Promise<Guard> {
  const loop = new Loop((error, event) => {
    // The event dies with this daemon, so the saved state tells the next one to lock.
    if (MAY_LOCK.includes(event.type)) save(loop.last.wants.saved.lock ?? ASSUME_LOCKED.lock);
    return context.onCoreFailed(error);
  });
  const { dispatch } = loop;
  let save = (_lock?: SavedState['lock']): void => {};
  const parts = await connectParts({
    ...context,
    dispatch,
    isPromptOurs: () => loop.last.wants.witnessedPrompt !== null,
    onProcessesChanged: () => save(),
    onProblemsChanged: onTransition,
  });
  const { compositor, session, config, lockerChoice, supervisor, store, problems, recorder } = parts;
  problems.open(new ProblemStore(loginOf(session)));
  recorder.record(
    'info',
    { event: 'started' },
    `Guarding session ${session.id} on ${compositor.display} (${compositor.name})`,
  );
  loop.follow(reportUnsupported(parts, loop));

  const hinted = await readLockedHint(parts);
  if (hinted === false) dispatch({ type: 'hinted', locked: false });
  const greeting = await supervisor.sync();
  const stored = store.open(session);
  if (store.hasInheritedLock) recorder.record('warn', { event: 'compositor-crash' }, COMPOSITOR_CRASH);
  const saved = stored?.memo ?? null;
  let since = stored?.since ?? Date.now();
  if (saved?.dark) parts.outputPower.lightAll();

  let remembered: Remembered = stored;
  const isConfigNew = hasNewConfig(stored, config.current.file);
  save = (lock: SavedState['lock'] = loop.last.wants.saved.lock): void => {
    const wanted = { ...loop.last.wants.saved, lock };
    remembered = remember(remembered, wanted, config.current.file);
    store.write({ memo: wanted, processes: supervisor.processes, since, ...remembered });
  };
  // The state is saved before any want is applied, so that the next daemon knows all that anybody was told.
  loop.follow((transition) => {
    since = sinceAfter(transition, since, stored);
    save();
  });
  const reflex = new Reflex(parts, loop);
  const checkPicture = pictureCheck(process.env, (troubles) => problems.report('picture', troubles));
  const lookAtPicture = (): void => void checkPicture(config.current.settings).catch(logBug);
  loop.follow(({ event }) => {
    if (event.type === 'settings' || (event.type === 'ended' && event.ending === 'unlocked')) lookAtPicture();
  });
  parts.timers.onRescheduled = () => reflex.tellWant();
  loop.follow(({ wants }) => parts.timers.set(wants.timers));
  loop.follow((transition) => reflex.follow(transition));
  for (const follower of [
    ...wantFollowers(parts, loop),
    (transition: Transition) => refreshAdapters(transition, parts),
    onTransition,
  ]) {
    loop.follow(follower);
  }
  loop.follow(replaceAtLockOut(parts, loop));
  loop.follow(markOpenAfterUnlock(parts, loop, isCompositorGone));
  loop.follow(replaceAtNologin(parts, loop));
  loop.follow(tidyAtRest());
  const saveIdleAtStop = keepSavedIdle(stored?.holds ?? {}, parts, loop);
  const begin = (runs: FoundRun[]): void => {
    const { settings } = config.current;
    const world = {
      settings,
      backends: lockerChoice.backends,
      form: lockerChoice.form,
      obstacles: parts.obstacles(),
      active: session.active,
      traits: parts.traits,
      reportedLocked: parts.reportedLocked(),
      canLock: abilitiesOf(compositor, parts.wayland).locks,
    };
    const started: Event = {
      type: 'started',
      saved: runs.length > 0 ? saved : store.withLockMarker(saved),
      runs,
      ...(greeting && { absence: greeting.absence }),
      hinted: hinted === true && !store.isHintOurs(),
      hasNewConfig: isConfigNew,
    };
    loop.start(
      initialState(world),
      started,
      (effect) => perform(effect, parts, loop),
      (event) => isAccountedFor(event, greeting?.heard),
    );
  };
  supervisor.takeOver(stored?.processes ?? [], begin, dispatch);
  await atMost(PATIENCE_MS.inhibitor, parts.inhibitor.settled());

  return {
    ...controlsOf(loop, parts),
    status: (activity) => statusOf(loop.last.state, since, parts, activity),
    finishStart(): void {
      if (!parts.traits.reportsLock) parts.lockerStarts.watch();
      watchIdleConditions(parts, dispatch);
      void lockerChoice.refresh().then(() => {
        reflex.renewOrder();
        loop.rehearse({ type: 'lock' });
        lookAtPicture();
      });
    },
    reload(): void {
      config.reload();
      lookAtPicture();
    },
    async stop(): Promise<void> {
      dispatch({ type: 'stopping' });
      const looseEnds = [
        supervisor.keeper.close(),
        store.close(() => desktopGoesOn(parts, isCompositorGone)),
        parts.outputPower.settled(),
        parts.lockedHint.settled(),
        parts.idleHint.settled(),
        parts.commands.idle(PATIENCE_MS.stop),
      ];
      await atMost(PATIENCE_MS.stop, Promise.all(looseEnds));
      saveIdleAtStop();
      recorder.record('info', { event: 'stopped' }, `No longer guarding session ${session.id}`);
      problems.save();
    },
  };
}
