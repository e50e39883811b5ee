// One lock: a request, some faults, and the password once.

import type { Watcher } from '../bed/desktop.ts';
import { outlastLabwcGap } from '../bed/labwc.ts';
import { needsSway, WORKING_SCRIPTS, type WorkingScript } from '../desktop/support/lock-scripts.ts';
import { FAULTS, type Fault } from './faults.ts';
import type { Random } from './random.ts';
import { ABSENCES, type Absence, type Compositor, type Locker, type Scene } from './scene.ts';

const MOST_FAULTS = 12;
const PLAIN_LOCKERS: Locker[] = ['swaylock', 'swaylock', 'gtklock'];
/** A slow start would only spend time. */
const SCRIPTS = WORKING_SCRIPTS.filter(({ startSeconds }) => !startSeconds);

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

/** Those that come from logind, which the keeper hears too. */
const TRIGGERS_WITHOUT_DAEMON: Partial<typeof TRIGGERS> = {
  'loginctl lock-session': ({ desktop }) => desktop.root(`loginctl lock-session ${desktop.sessionId}`).then(),
  'session switch': async ({ desktop, otherSession }) => {
    await desktop.activate(otherSession);
    await desktop.activate();
  },
  sleep: TRIGGERS.sleep,
};

export interface Round {
  locker: Locker | WorkingScript;
  trigger: keyof typeof TRIGGERS;
  /** What is wrong with the daemon when the request comes, and when the password is typed. */
  absence: { atRequest: Absence | null; atPassword: Absence | null };
  /** `hasty`: it does not wait for the recovery from the last one. */
  steps: { fault: Fault; hasty: boolean }[];
}

export class Exposure extends Error {}
export class LostRequest extends Error {}

export function planRound(random: Random, compositor: Compositor, faultsLeft: number): Round {
  const faults = FAULTS.filter(({ only = compositor }) => only === compositor);
  const scripts = SCRIPTS.filter((script) => compositor === 'sway' || !needsSway(script));
  const trigger = random.pick(Object.keys(TRIGGERS) as Round['trigger'][]);
  return {
    locker: random.pick(random.pick<Round['locker'][]>([PLAIN_LOCKERS, scripts, scripts])),
    trigger,
    absence: {
      atRequest: trigger in TRIGGERS_WITHOUT_DAEMON ? random.pick([null, ...ABSENCES]) : null,
      atPassword: random.pick([null, null, ...ABSENCES]),
    },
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
  if (seen.length === 1) throw new LostRequest('Nothing covered the desktop');
}

async function request(scene: Scene, { trigger, absence }: Round, onInjected: (kind: string) => void) {
  if (!absence.atRequest) return TRIGGERS[trigger](scene);
  await scene.without(absence.atRequest, async () => {
    await TRIGGERS_WITHOUT_DAEMON[trigger]?.(scene);
    onInjected(`request by ${trigger} while the daemon stays ${absence.atRequest}`);
    await scene.waitForKeepersPrompt();
  });
}

/**
 * Throws a `LostRequest` if nothing covered the desktop, an `Exposure` if it showed again, and any other error if
 * one password did not bring it back.
 */
export async function playRound(
  scene: Scene,
  round: Round,
  onInjected: (kind: string) => void,
): Promise<void> {
  const { desktop } = scene;
  await scene.choose(round.locker);
  const watcher = await desktop.watch();
  try {
    await request(scene, round, onInjected);
    if (scene.compositor === 'labwc') await scene.waitForPrompt().then(() => outlastLabwcGap(desktop));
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
  const enter = async () => {
    await desktop.typePassword();
    await desktop.waitForScreen('desktop');
  };
  await (round.absence.atPassword ? scene.without(round.absence.atPassword, enter) : enter());
  await desktop.daemon.waitForState('unlocked');
  await desktop.waitForLockedHint(false);
}
