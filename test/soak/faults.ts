// What the soak does to a locked screen. None of it is a way to unlock.
import type { Desktop } from '../bed/desktop.ts';
import { waitFor } from '../bed/wait.ts';
import { restartLogind, restartSessionBus } from '../desktop/support/bus-faults.ts';
import { keeperScope, onlyKeeper, overwriteState, signalDaemon } from '../desktop/support/daemon-faults.ts';
import {
  addOutput,
  breakLockers,
  causeProtocolError,
  removeOutput,
  repairLockers,
} from '../desktop/support/locker-faults.ts';
import {
  type Ambush,
  AT_REST,
  nameOf,
  OF_THE_LOCK,
  OF_THE_NEXT_LOCK,
  PARKED_PROMPT,
  planEarlyDeath,
  planStall,
  type Victim,
  withAmbush,
} from './ambush.ts';
import type { Random } from './random.ts';
import { ABSENCES, type Choice, type Compositor, type Scene } from './scene.ts';

const PERCENT = { earlyDeaths: 3, stalls: 40 };

export interface Fault {
  kind: string;
  /** What must be there first. Without it the fault may land in the middle of the last one's recovery. */
  needs?: 'daemon' | 'prompt';
  only?: Compositor;
  /** For a fault that needs the shield to come. */
  needsNoBuiltin?: true;
  /** False if there was nothing to aim at. */
  inject(scene: Scene): Promise<unknown>;
}

/** Signals a process, finding it again should it end first, and waits until it is gone. */
async function end({ desktop }: Scene, find: () => Promise<number>, signal = 'KILL'): Promise<void> {
  const hit = async () => {
    const pid = await find();
    await desktop.kill(pid, signal);
    return pid;
  };
  await waitUntilGone(desktop, await waitFor(`a process to send SIG${signal} to`, hit));
}

async function waitUntilGone(desktop: Desktop, pid: number): Promise<void> {
  await waitFor(
    `process ${pid} to end`,
    async () => !/^\d+ \(.*\) [^Z]/.test(await desktop.read(`/proc/${pid}/stat`)),
  );
}

function endLocker(scene: Scene, signal = 'KILL'): Promise<void> {
  const find = async () => (await scene.lockClients())[0] ?? Number.NaN;
  return end(scene, find, signal);
}

async function killDaemon({ desktop }: Scene): Promise<void> {
  // This keeps systemd's delay before the restart from growing to seconds.
  await desktop.daemon.systemctl('reset-failed');
  await waitUntilGone(desktop, await signalDaemon(desktop, 'KILL'));
}

function whileDaemonIsDown(what: string, act: (scene: Scene) => Promise<unknown>): Fault {
  return {
    kind: `${what} while the daemon is down`,
    needs: 'prompt',
    async inject(scene) {
      await scene.desktop.daemon.stop();
      await act(scene);
      await scene.desktop.daemon.systemctl('start');
    },
  };
}

function killKeeper(scene: Scene): Promise<void> {
  return end(scene, () => onlyKeeper(scene.desktop));
}

async function signalWitness(scene: Scene, signal: 'KILL' | 'STOP'): Promise<boolean> {
  const { desktop } = scene;
  const locker = await desktop.lockers.only();
  // A failed run's witness may still be on its way out. There is none once too many were lost in one lock.
  const [witness] = await waitFor(
    'one witness at most',
    () => scene.witnesses(),
    (pids) => pids.length <= 1,
  );
  if (witness === undefined) return false;
  await desktop.kill(witness, signal);
  // One that has outlived its keeper stays stopped until the owner presses a key, and then serves on.
  await waitFor('the witness to end or go on', async () => {
    if (signal === 'STOP') await desktop.press();
    return !/\) T /.test(await desktop.read(`/proc/${witness}/stat`));
  });
  const isResumed =
    signal === 'STOP' &&
    (await desktop.root(`ps -o comm= -p $(ps -o ppid= -p ${witness}) || true`)) === 'systemd';
  if (!isResumed) await waitUntilGone(desktop, locker);
  return true;
}

const askForLock = ({ desktop }: Scene) => desktop.root(`loginctl lock-session ${desktop.sessionId}`);

async function replaceLocker(scene: Scene): Promise<void> {
  await endLocker(scene);
  await scene.waitForPrompt();
}

async function failForAWhile(scene: Scene): Promise<void> {
  await breakLockers(scene.desktop);
  await endLocker(scene);
  await scene.desktop.waitForScreen('shield');
  await repairLockers(scene.desktop);
}

async function signalParkedPrompt({ desktop }: Scene, signal: string): Promise<boolean> {
  const [pid] = await desktop.pids(PARKED_PROMPT);
  return pid !== undefined && (await desktop.run(`kill -s ${signal} ${pid}`)).code === 0;
}

/** Each has to end at a prompt with no help from the daemon. */
const WITHOUT_DAEMON: Record<string, (scene: Scene) => Promise<unknown>> = {
  'locker crashes': async (scene) => {
    const locker = await scene.desktop.lockers.only();
    await endLocker(scene, 'SEGV');
    await scene.waitForKeepersPrompt(locker);
  },
  'lock request and locker killed': async (scene) => {
    const locker = await scene.desktop.lockers.only();
    await Promise.all([askForLock(scene), scene.desktop.kill(locker)]);
    await scene.waitForKeepersPrompt(locker);
  },
  sleep: async (scene) => {
    await scene.desktop.power.suspend();
    await scene.waitForKeepersPrompt();
  },
};

const FAULTS: Fault[] = [
  ...ABSENCES.flatMap((absence) =>
    Object.entries(WITHOUT_DAEMON).map(
      ([what, act]): Fault => ({
        kind: `${what} while the daemon stays ${absence}`,
        needs: 'prompt',
        inject: (scene) => scene.without(absence, () => act(scene)),
      }),
    ),
  ),
  { kind: 'locker or shield killed', inject: (scene) => endLocker(scene) },
  { kind: 'locker or shield crashes', inject: (scene) => endLocker(scene, 'SEGV') },
  {
    kind: 'swaylock terminated',
    needs: 'prompt',
    async inject(scene) {
      // gtklock unlocks on SIGTERM by its own design.
      const [pid] = await scene.desktop.lockers.pids('swaylock');
      return pid !== undefined && end(scene, async () => pid, 'TERM');
    },
  },
  {
    kind: 'locker dropped for a protocol error',
    needs: 'prompt',
    async inject(scene) {
      const pid = await scene.desktop.lockers.only();
      await causeProtocolError(scene.desktop, pid);
      await waitUntilGone(scene.desktop, pid);
    },
  },
  {
    kind: 'locker frozen, then restart-locker',
    needs: 'prompt',
    async inject({ desktop }) {
      await desktop.kill(await desktop.lockers.only(), 'STOP');
      await desktop.user('screenlockctl restart-locker', { as: 'ssh' });
    },
  },
  { kind: 'every locker fails for a while', needs: 'prompt', needsNoBuiltin: true, inject: failForAWhile },
  { kind: 'parked prompt killed', inject: (scene) => signalParkedPrompt(scene, 'KILL') },
  {
    kind: 'parked prompt told to unlock',
    needs: 'prompt',
    inject: (scene) => signalParkedPrompt(scene, 'USR1'),
  },
  { kind: 'witness killed', needs: 'prompt', inject: (scene) => signalWitness(scene, 'KILL') },
  { kind: 'witness stopped', needs: 'prompt', inject: (scene) => signalWitness(scene, 'STOP') },

  { kind: 'daemon restarted', inject: ({ desktop }) => desktop.daemon.systemctl('restart') },
  { kind: 'daemon killed', inject: killDaemon },
  {
    kind: 'locker killed while the daemon is frozen',
    needs: 'prompt',
    async inject(scene) {
      const daemon = await signalDaemon(scene.desktop, 'STOP');
      await endLocker(scene);
      // The keeper may have killed it by now.
      await scene.desktop.run(`kill -s CONT ${daemon}`);
    },
  },
  whileDaemonIsDown('locker killed', endLocker),
  whileDaemonIsDown('keeper killed', killKeeper),
  whileDaemonIsDown('state damaged', ({ desktop }) => overwriteState(desktop, '{"me')),
  { kind: 'keeper killed', inject: killKeeper },
  {
    kind: "keeper's scope stopped",
    needs: 'prompt',
    inject: async ({ desktop }) => desktop.user(`systemctl --user stop ${await keeperScope(desktop)}`),
  },
  {
    kind: 'daemon, keeper and locker killed',
    needs: 'prompt',
    async inject(scene) {
      const { desktop } = scene;
      const victims = [await onlyKeeper(desktop), await desktop.lockers.only()];
      await signalDaemon(desktop, 'STOP');
      await desktop.root(`kill -s KILL ${victims.join(' ')}`);
      await killDaemon(scene);
    },
  },

  {
    kind: 'bad config reloaded',
    needs: 'daemon',
    async inject(scene) {
      await scene.reload({ backend: 'no-such-locker', allow_unlock: 'perhaps', fallback: ',' });
      await scene.reload(scene.settings);
    },
  },
  {
    kind: 'burst of lock requests',
    inject: ({ desktop }) => desktop.root(`loginctl lock-session ${`${desktop.sessionId} `.repeat(20)}`),
  },
  {
    kind: 'Unlock without allow_unlock',
    needs: 'prompt',
    inject: ({ desktop }) => desktop.root(`loginctl unlock-session ${desktop.sessionId}`),
  },
  { kind: 'sleep', inject: ({ desktop }) => desktop.power.suspend() },
  { kind: 'failed sleep', inject: ({ desktop }) => desktop.power.suspend({ fail: true }) },
  {
    kind: 'locker killed on the way to sleep',
    needs: 'prompt',
    async inject(scene) {
      const { desktop } = scene;
      const locker = await desktop.lockers.only();
      await Promise.all([desktop.power.suspend(), desktop.kill(locker)]);
    },
  },
  { kind: 'logind restarted', inject: ({ desktop }) => restartLogind(desktop) },
  { kind: 'system bus connection dropped', inject: ({ relay }) => relay.dropConnections() },
  { kind: 'session bus restarted', inject: ({ desktop }) => restartSessionBus(desktop) },
  {
    kind: 'session switched away and back',
    async inject({ desktop, otherSession }) {
      await desktop.activate(otherSession);
      await desktop.activate();
    },
  },
  {
    kind: 'output added and removed',
    only: 'sway',
    inject: async ({ desktop }) => removeOutput(desktop, await addOutput(desktop)),
  },
];

interface Occasion {
  what: string;
  victims: Victim[];
  act(scene: Scene): Promise<unknown>;
  needsNoBuiltin?: true;
}

const PRESENT = [...AT_REST, ...OF_THE_LOCK];

const LOCKERS_DEATH: Occasion = {
  what: "a locker's death",
  victims: [...PRESENT, ...OF_THE_NEXT_LOCK],
  act: replaceLocker,
};

/** What a stall may lie across. */
const OCCASIONS: Occasion[] = [
  { what: 'a key', victims: PRESENT, act: ({ desktop }) => desktop.press() },
  { what: 'another request', victims: PRESENT, act: askForLock },
  { what: 'a sleep', victims: PRESENT, act: ({ desktop }) => desktop.power.suspend() },
  LOCKERS_DEATH,
  LOCKERS_DEATH,
  { what: 'the failure of every locker', victims: ['new shield'], act: failForAWhile, needsNoBuiltin: true },
];

function across({ what, act }: Occasion, ambush: Ambush): Fault {
  return {
    kind: `${nameOf(ambush)} across ${what}`,
    needs: 'prompt',
    inject: (scene) => withAmbush(scene.desktop, ambush, () => act(scene)),
  };
}

export function planFault(random: Random, compositor: Compositor, { hasBuiltin }: Choice): Fault {
  const fits = ({ needsNoBuiltin }: Fault | Occasion) => !(needsNoBuiltin && hasBuiltin);
  const roll = random.below(100);
  if (roll < PERCENT.earlyDeaths) return across(LOCKERS_DEATH, planEarlyDeath(random));
  if (roll < PERCENT.earlyDeaths + PERCENT.stalls) {
    const occasion = random.pick(OCCASIONS.filter(fits));
    return across(occasion, planStall(random, occasion.victims));
  }
  return random.pick(FAULTS.filter(fits).filter(({ only = compositor }) => only === compositor));
}
