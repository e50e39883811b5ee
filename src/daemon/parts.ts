// Connects every adapter to its outside system and to the event queue.
import { activityFinder, type FindActivity } from '../adapters/activity/finder.ts';
import { GamepadIdleness } from '../adapters/activity/gamepad-idleness.ts';
import { IdlenessAtPrompt } from '../adapters/activity/idleness-at-prompt.ts';
import { Bus, BusError } from '../adapters/bus/client.ts';
import { NO_REPLY } from '../adapters/bus/connection.ts';
import { type CommandRunner, createCommandRunner } from '../adapters/commands/runner.ts';
import type { Compositor } from '../adapters/compositor/discovery.ts';
import { commandEnvironment } from '../adapters/compositor/environment.ts';
import { OutputPower } from '../adapters/compositor/output-power.ts';
import { traitsOf } from '../adapters/compositor/traits.ts';
import { bindWayfireKey, type WayfireKey } from '../adapters/compositor/wayfire.ts';
import { connectWayland, type Wayland } from '../adapters/compositor/wayland.ts';
import { createNotifications, type Notifications } from '../adapters/control/notifications.ts';
import { mayOwnLock } from '../adapters/lock-owner/candidates.ts';
import { LockerStarts } from '../adapters/lock-owner/starts.ts';
import { LockOwnerWatch } from '../adapters/lock-owner/watch.ts';
import { watchObstacles } from '../adapters/logind/greeters.ts';
import { MANAGER, sessionAt } from '../adapters/logind/names.ts';
import { findSession } from '../adapters/logind/session.ts';
import { type Hint, sessionHint, watchLogind } from '../adapters/logind/signals-and-hints.ts';
import { SleepInhibitor } from '../adapters/logind/sleep-inhibitor.ts';
import { type ScreenSaver, serveScreenSaver } from '../adapters/screensaver/service.ts';
import { StateStore } from '../adapters/store/state-store.ts';
import { Timers } from '../adapters/system/timers.ts';
import { moveCommandToScope, moveToScope } from '../adapters/systemd/manager.ts';
import { log } from '../common/log.ts';
import type { Flags } from '../config/flags.ts';
import { type Config, type ConfigWatch, watchConfig } from '../config/watch.ts';
import type { Session } from '../core/choice/session.ts';
import type { Event, Obstacles } from '../core/events.ts';
import { troublesOfChoice, troublesOfInhibitor } from '../core/problems/troubles.ts';
import type { Traits } from '../core/turn.ts';
import { LockerChoice } from '../lockers/choice.ts';
import { Supervisor } from '../lockers/supervisor.ts';
import { InhibitorHistory } from './inhibitor-history.ts';
import { Problems } from './problems.ts';
import { Recorder } from './recorder.ts';
import { type TakeoverGate, takeoverGate } from './takeover.ts';

export interface Parts {
  compositor: Compositor;
  wayland: Wayland;
  outputPower: OutputPower;
  idlenessAtPrompt: IdlenessAtPrompt;
  gamepadIdleness: GamepadIdleness;
  traits: Traits;
  takeover: TakeoverGate;
  lockOwnerWatch: LockOwnerWatch;
  lockerStarts: LockerStarts;
  reportedLocked(): boolean;
  systemBus: Bus;
  session: Session;
  obstacles(): Obstacles;
  config: ConfigWatch;
  lockerChoice: LockerChoice;
  supervisor: Supervisor;
  store: StateStore;
  inhibitor: SleepInhibitor;
  timers: Timers;
  commands: CommandRunner;
  notifications: Notifications;
  problems: Problems;
  recorder: Recorder;
  inhibitorHistory: InhibitorHistory;
  findActivity: FindActivity;
  screenSaver: ScreenSaver;
  lockedHint: Hint;
  idleHint: Hint;
}

export interface GuardContext {
  flags: Flags;
  compositor: Compositor;
  sessionBus: Bus;
  onCompositorGone(why: string): void;
  onCoreFailed(error: unknown): never;
}

interface Wiring extends GuardContext {
  dispatch(event: Event): void;
  /** A witness sees that a locker of ours has the lock. */
  isPromptOurs(): boolean;
  onProcessesChanged(): void;
  onProblemsChanged(): void;
}

/** Outside the unit nothing would restart a daemon that gave up on a busy logind. */
async function askForSession(bus: Bus, context: GuardContext): Promise<Session | null> {
  try {
    return await findSession(bus, context.compositor, { env: process.env, id: context.flags.sessionId });
  } catch (error) {
    if (!(error instanceof BusError && error.code === NO_REPLY)) throw error;
    log.warn(`${error.message}; asking again`);
    return askForSession(bus, context);
  }
}

async function connectLogind(bus: Bus, wiring: Wiring): Promise<Pick<Parts, 'session' | 'obstacles'>> {
  const session = await askForSession(bus, wiring);
  if (!session) {
    throw new Error('logind has no desktop session for this user. Log in, or name one with --session-id');
  }
  let obstacles: Obstacles = {};
  // This asks before anything else on the connection, so that a lock at start already knows the obstacles.
  watchObstacles(bus, session, (now) => {
    obstacles = now;
    wiring.dispatch({ type: 'obstacles', obstacles });
  });
  await watchLogind(bus, sessionAt(session.path), wiring.dispatch);
  return { session, obstacles: () => obstacles };
}

async function connectCompositor(
  wiring: Wiring,
  env: NodeJS.ProcessEnv,
  idleness: IdlenessAtPrompt,
): Promise<Pick<Parts, 'wayland' | 'traits' | 'reportedLocked'>> {
  const { compositor, dispatch, onCompositorGone } = wiring;
  let reportedLocked = false;
  const wayland = await connectWayland(compositor.socket, {
    idled: (id) => idleness.onReport('idled', id),
    resumed: (id) => idleness.onReport('resumed', id),
    lockState: (locked) => {
      reportedLocked = locked;
      dispatch({ type: 'reported', locked });
    },
    closed: onCompositorGone,
  });
  const traits = await traitsOf(compositor.name, wayland, env);
  // A lock that is already up is reported within a round trip.
  if (traits.reportsLock) await wayland.sync();
  return { wayland, traits, reportedLocked: () => reportedLocked };
}

function connectLockKey({ compositor, dispatch }: Wiring, binding: string): WayfireKey | undefined {
  // Under another compositor, a socket in one of Wayfire's usual places is a leftover.
  if (compositor.name !== 'wayfire' && !process.env.WAYFIRE_SOCKET) return undefined;
  const findSocket = (): string | undefined => commandEnvironment(compositor).WAYFIRE_SOCKET;
  return bindWayfireKey(findSocket, binding, () => dispatch({ type: 'lock' }));
}

function connectConfig(
  wiring: Wiring,
  env: NodeJS.ProcessEnv,
  launchFolder: string,
  problems: Problems,
): Pick<Parts, 'config' | 'lockerChoice'> {
  const { flags, compositor, dispatch } = wiring;
  const onRead = (read: Config): void => {
    key?.rebind(read.settings.lock);
    problems.followConfig(read);
  };
  const config = watchConfig({ env: process.env, flags, compositor, onRead }, ({ settings }) => {
    void lockerChoice.refresh(settings);
    dispatch({ type: 'settings', settings });
  });
  const { settings } = config.current;
  const lockerChoice = new LockerChoice(
    env,
    launchFolder,
    settings,
    ({ backends, form }) => dispatch({ type: 'backends', backends, form }),
    (choice) => problems.report('lockers', troublesOfChoice(choice)),
  );
  problems.followConfig(config.current);
  const key = connectLockKey(wiring, settings.lock);
  return { config, lockerChoice };
}

/** Resolves once no request to lock can be missed. */
export async function connectParts(wiring: Wiring): Promise<Parts> {
  const { compositor, sessionBus, dispatch } = wiring;
  const env = commandEnvironment(compositor);
  const systemBus = new Bus('system', (trouble) => log.warn(trouble));
  const store = new StateStore(compositor);
  const shelter = (pid: number): Promise<void> => moveToScope(sessionBus, pid);
  const notifications = createNotifications(sessionBus);
  const problems = new Problems(notifications, wiring.onProblemsChanged);
  const { config, lockerChoice } = connectConfig(wiring, env, store.launchFolder, problems);
  const recorder = new Recorder(problems, () => config.current.settings);
  const gamepadIdleness = new GamepadIdleness(dispatch);
  const idlenessAtPrompt = new IdlenessAtPrompt(
    (run) => supervisor.awaitInput(run, () => idlenessAtPrompt.onInput()),
    ({ type, id }) => gamepadIdleness.onReport(type, id),
  );
  const supervisor: Supervisor = new Supervisor(
    { socket: store.keeperSocket, compositor, onCompositorGone: wiring.onCompositorGone, env, shelter },
    wiring.onProcessesChanged,
    { darkOutputs: () => wayland.darkOutputs(), sync: () => wayland.sync() },
  );
  const [{ session, obstacles }, { wayland, traits, reportedLocked }] = await Promise.all([
    connectLogind(systemBus, wiring),
    connectCompositor(wiring, env, idlenessAtPrompt),
    supervisor.keeper.open(),
  ]);

  const inhibitor = new SleepInhibitor((refusal) =>
    problems.report('inhibitor', troublesOfInhibitor(refusal)),
  );
  systemBus.watchOwner(MANAGER.name, (owner) => {
    if (owner) inhibitor.tryAgain();
  });
  return {
    compositor,
    wayland,
    outputPower: new OutputPower(
      wayland,
      () => commandEnvironment(compositor).NIRI_SOCKET,
      (obstacle) => dispatch({ type: 'screen-off-answered', obstacle }),
    ),
    idlenessAtPrompt,
    gamepadIdleness,
    traits,
    takeover: takeoverGate(traits, env, `${store.launchFolder}.takeover`, dispatch),
    lockOwnerWatch: new LockOwnerWatch(compositor, dispatch),
    lockerStarts: new LockerStarts(compositor, () => dispatch({ type: 'locker-started' })),
    reportedLocked,
    systemBus,
    session,
    obstacles,
    config,
    lockerChoice,
    supervisor,
    store,
    inhibitor,
    timers: new Timers(
      (name) => dispatch({ type: 'timer', name }),
      () => wayland.sync(),
    ),
    commands: createCommandRunner(
      () => commandEnvironment(compositor),
      (name, failure) => recorder.recordCommand(name, failure),
      (name, pids) => moveCommandToScope(sessionBus, name, pids),
      (pids) => !wiring.isPromptOurs() && mayOwnLock(pids, compositor),
    ),
    notifications,
    problems,
    recorder,
    inhibitorHistory: new InhibitorHistory(recorder, () => wayland.version('ext_idle_notifier_v1') >= 2),
    findActivity: activityFinder(sessionBus, systemBus, session.id, () => commandEnvironment(compositor)),
    // Any application may flood this connection, so requests to lock must not share it.
    screenSaver: serveScreenSaver(new Bus('session', (trouble) => log.debug(trouble)), compositor, {
      inhibitors: (inhibitors) => dispatch({ type: 'inhibitors', source: 'application', inhibitors }),
      lock: () => dispatch({ type: 'lock' }),
      activity: () => dispatch({ type: 'activity' }),
    }),
    lockedHint: sessionHint(systemBus, sessionAt(session.path), 'LockedHint', (locked) =>
      dispatch({ type: 'hinted', locked }),
    ),
    idleHint: sessionHint(systemBus, sessionAt(session.path), 'IdleHint'),
  };
}
