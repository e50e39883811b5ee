// One lock: a request, some faults, and the password once.

import type { Watcher } from '../bed/desktop.ts';
import { PASSWORD } from '../bed/machine.ts';
import { delay, waitFor } from '../bed/wait.ts';
import { Keyboard } from '../desktop/support/keyboard.ts';
import { needsSway, WORKING_SCRIPTS } from '../desktop/support/lock-scripts.ts';
import {
  type Ambush,
  AT_REST,
  nameOf,
  OF_THE_LOCK,
  OF_THE_NEXT_LOCK,
  planEarlyDeath,
  planStall,
  withAmbush,
} from './ambush.ts';
import { type Fault, planFault } from './faults.ts';
import type { Random } from './random.ts';
import { ABSENCES, type Absence, type Choice, type Compositor, type Locker, type Scene } from './scene.ts';

const MOST_FAULTS = 12;
const PLAIN_LOCKERS: Locker[] = ['swaylock', 'swaylock', 'gtklock', 'builtin', 'builtin'];
/** A slow start would only spend time. */
const SCRIPTS = WORKING_SCRIPTS.filter(({ startSeconds }) => !startSeconds);
/** Nothing shows from outside that a locker has noticed a new keyboard. */
const KEYBOARD_MS = 500;
/** The desktop is watched for this long after everything has come to rest. It is twice the daemon's deadline. */
const AFTERMATH_MS = 1400;

const TRIGGERS = {
  'loginctl lock-session': ({ desktop }: Scene) => desktop.root(`loginctl lock-session ${desktop.sessionId}`),
  'screenlockctl lock': ({ desktop }: Scene) => desktop.user('screenlockctl lock'),
  'session switch': async ({ desktop, otherSession }: Scene) => {
    await desktop.activate(otherSession);
    await desktop.activate();
  },
  sleep: async ({ desktop }: Scene) => {
    if ((await desktop.power.suspend()).screen === 'desktop')
      throw new Exposure('It slept with the desktop showing');
  },
};

/** What is wrong meanwhile. */
type Trouble = Absence | Ambush | null;
type OnInjected = (kind: string) => void;

export interface Round extends Choice {
  trigger: keyof typeof TRIGGERS;
  atRequest: Trouble;
  /** `hasty`: it does not wait for the recovery from the last one. */
  steps: { fault: Fault; hasty: boolean }[];
  atPassword: Trouble;
}

export class Exposure extends Error {}
export class LostRequest extends Error {}
/** A prompt came back after the right password, with no new request. */
export class SecondPassword extends Error {}

export function planRound(random: Random, compositor: Compositor, faultsLeft: number): Round {
  const scripts = SCRIPTS.filter((script) => compositor === 'sway' || !needsSway(script));
  const locker = random.pick(random.pick<Choice['locker'][]>([PLAIN_LOCKERS, scripts]));
  const atRequest = random.pick<Trouble>([
    null,
    ...ABSENCES,
    planStall(random, AT_REST),
    planStall(random, AT_REST),
    planStall(random, OF_THE_NEXT_LOCK),
    planStall(random, ['new shield']),
    planEarlyDeath(random),
  ]);
  const needsCover = typeof atRequest === 'object' && atRequest?.victim === 'new shield';
  const choice: Choice = {
    locker,
    hasBuiltin: locker === 'builtin' || random.below(3) > 0,
    coversAtOnce: needsCover || random.below(8) === 0,
  };
  return {
    ...choice,
    trigger: random.pick(Object.keys(TRIGGERS) as Round['trigger'][]),
    atRequest,
    steps: Array.from({ length: Math.min(1 + random.below(MOST_FAULTS), faultsLeft) }, () => ({
      fault: planFault(random, compositor, choice),
      hasty: random.pick([true, false]),
    })),
    atPassword: random.pick<Trouble>([
      null,
      ...ABSENCES,
      planStall(random, AT_REST),
      planStall(random, ['daemon', 'keeper']),
      planStall(random, OF_THE_LOCK),
    ]),
  };
}

/** The desktop may show only until something first covers it. */
async function checkFrames(watcher: Watcher): Promise<void> {
  const seen = await watcher.seen();
  if (seen[0] !== 'desktop')
    throw new SecondPassword(`The screen was covered before any request: ${seen.join(', ')}`);
  if (seen.slice(1).includes('desktop')) throw new Exposure(`The screen showed: ${seen.join(', ')}`);
  if (seen.length === 1) throw new LostRequest('Nothing covered the desktop');
}

async function request(scene: Scene, { trigger, atRequest }: Round, onInjected: OnInjected): Promise<void> {
  const ask = () => TRIGGERS[trigger](scene);
  if (atRequest === null) {
    await ask();
    await scene.desktop.daemon.waitForStatus(({ state }) => state !== 'unlocked');
  } else if (typeof atRequest === 'string') {
    await scene.without(atRequest, async () => {
      await ask();
      onInjected(`request by ${trigger} while the daemon stays ${atRequest}`);
      await scene.waitForReflex();
    });
  } else if (await withAmbush(scene.desktop, atRequest, () => ask().then(() => scene.waitForPrompt()))) {
    onInjected(`${nameOf(atRequest)} across the request`);
  }
}

async function enterPassword(scene: Scene, { atPassword }: Round, onInjected: OnInjected): Promise<void> {
  const { desktop } = scene;
  const enter = () => desktop.typePassword().then(() => desktop.waitForScreen('desktop'));
  if (atPassword === null) {
    await enter();
  } else if (typeof atPassword === 'string') {
    await scene.without(atPassword, enter);
    onInjected(`password while the daemon stays ${atPassword}`);
  } else {
    // wtype's keyboard would have left again before a stalled locker had noticed it.
    const keyboard = await Keyboard.plugIn(desktop);
    await delay(KEYBOARD_MS);
    const type = () => keyboard.type(`${PASSWORD}\n`).then(() => desktop.waitForScreen('desktop'));
    if (await withAmbush(desktop, atPassword, type)) onInjected(`${nameOf(atPassword)} across the password`);
    await keyboard.unplug();
  }
}

async function unlock(scene: Scene, round: Round, watcher: Watcher, onInjected: OnInjected): Promise<void> {
  const { desktop } = scene;
  const [asked] = await scene.lockClients();
  const checkStaysOpen = async () => {
    const seen = (await watcher.seen()).slice(1);
    const opened = seen.indexOf('desktop');
    if (opened >= 0 && opened < seen.length - 1)
      throw new SecondPassword(`After the password the screen showed: ${seen.slice(opened).join(', ')}`);
  };
  try {
    await enterPassword(scene, round, onInjected);
    await desktop.daemon.waitForState('unlocked');
    await desktop.waitForLockedHint(false);
    await waitFor('every locker to end', async () => (await scene.lockClients()).length === 0);
    await delay(AFTERMATH_MS);
  } catch (error) {
    // The next prompt may have come before the desktop was drawn.
    const others = (await scene.lockClients()).filter((pid) => pid !== asked);
    if (others.length > 0) throw new SecondPassword(`Another prompt has come. ${(error as Error).message}`);
    throw error;
  }
  await checkStaysOpen();
}

/**
 * Throws a `LostRequest` if nothing covered the desktop, an `Exposure` if it showed again, a `SecondPassword` if
 * it did not stay open, and any other error if one password did not bring it back.
 */
export async function playRound(scene: Scene, round: Round, onInjected: OnInjected): Promise<void> {
  const { desktop } = scene;
  await scene.choose(round);
  const watcher = await desktop.watch();
  try {
    await request(scene, round, onInjected);
    for (const { fault, hasty } of round.steps) {
      if (!hasty || fault.needs === 'prompt') await scene.waitForPrompt();
      else if (fault.needs === 'daemon') await desktop.daemon.ready();
      if ((await fault.inject(scene)) !== false) onInjected(fault.kind);
    }
    await scene.waitForPrompt();
  } finally {
    await checkFrames(watcher);
  }
  await unlock(scene, round, watcher, onInjected);
  await watcher.stop();
}
