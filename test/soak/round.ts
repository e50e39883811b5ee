// One lock: a request, some faults, and the password once.
import type { Watcher } from '../bed/desktop.ts';
import { needsSway, WORKING_SCRIPTS, type WorkingScript } from '../desktop/support/lock-scripts.ts';
import { FAULTS, type Fault } from './faults.ts';
import type { Random } from './random.ts';
import type { Compositor, Locker, Scene } from './scene.ts';

const MOST_FAULTS = 12;
const PLAIN_LOCKERS: Locker[] = ['swaylock', 'swaylock', 'gtklock'];
/** A slow start would only spend time, and not every bed has hyprlock. */
const SCRIPTS = WORKING_SCRIPTS.filter(({ startSeconds, locker }) => !startSeconds && locker !== 'hyprlock');

/** Each returns once the daemon has the request. */
const TRIGGERS = {
  'loginctl lock-session': ({ desktop }: Scene) => desktop.lock(),
  'screenlockctl lock': ({ desktop }: Scene) => desktop.user('screenlockctl lock'),
  'session switch': async ({ desktop, otherSession }: Scene) => {
    await desktop.activate(otherSession);
    await desktop.daemon.waitForStatus(({ state }) => state !== 'unlocked');
    await desktop.activate();
  },
  sleep: async ({ desktop }: Scene) => {
    if ((await desktop.power.suspend()).screen === 'desktop')
      throw new Exposure('It slept with the desktop showing');
  },
};

export interface Round {
  locker: Locker | WorkingScript;
  trigger: keyof typeof TRIGGERS;
  /** `hasty`: it does not wait for the recovery from the last one. */
  steps: { fault: Fault; hasty: boolean }[];
}

export class Exposure extends Error {}

export function planRound(random: Random, compositor: Compositor, faultsLeft: number): Round {
  const faults = FAULTS.filter(({ only = compositor }) => only === compositor);
  const scripts = SCRIPTS.filter((script) => compositor === 'sway' || !needsSway(script));
  return {
    locker: random.pick(random.pick<Round['locker'][]>([PLAIN_LOCKERS, scripts, scripts])),
    trigger: random.pick(Object.keys(TRIGGERS) as Round['trigger'][]),
    steps: Array.from({ length: Math.min(1 + random.below(MOST_FAULTS), faultsLeft) }, () => ({
      fault: random.pick(faults),
      hasty: random.pick([true, false]),
    })),
  };
}

/** The desktop may show only until something first covers it. */
async function checkFrames(watcher: Watcher): Promise<void> {
  const seen = await watcher.seen();
  if (seen.slice(1).includes('desktop')) throw new Exposure(`The screen showed: ${seen.join(', ')}`);
  if (seen.length === 1) throw new Exposure('Nothing covered the desktop');
}

/** Throws an `Exposure` if the desktop showed, and any other error if one password did not bring it back. */
export async function playRound(
  scene: Scene,
  round: Round,
  onInjected: (kind: string) => void,
): Promise<void> {
  const { desktop } = scene;
  await scene.choose(round.locker);
  const watcher = await desktop.watch();
  try {
    await TRIGGERS[round.trigger](scene);
    for (const { fault, hasty } of round.steps) {
      if (!hasty || fault.needs === 'prompt') await scene.waitForPrompt();
      else if (fault.needs === 'daemon') await desktop.daemon.ready();
      if ((await fault.inject(scene)) !== false) onInjected(fault.kind);
    }
    await scene.waitForPrompt();
  } finally {
    await checkFrames(watcher);
  }
  await watcher.stop();
  await desktop.typePassword();
  await desktop.waitForScreen('desktop');
  await desktop.daemon.waitForState('unlocked');
  await desktop.waitForLockedHint(false);
}
