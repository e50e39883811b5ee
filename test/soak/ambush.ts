// Stalls and kills that strike while something else is going on.
import { readFileSync } from 'node:fs';
import type { Desktop } from '../bed/desktop.ts';
import { PARKED } from '../bed/shell.ts';
import { waitFor } from '../bed/wait.ts';
import type { Random } from './random.ts';

export const PROMPT = 'screenlock-prompt';
export const SHIELD = 'screenlock-shield';
export const PARKED_PROMPT = 'screenlock-park';
/** Only a lock script starts hyprlock. */
export const PACKAGED = ['swaylock', 'gtklock', 'hyprlock'];
export const PROMPTS = [...PACKAGED, PROMPT];

const SCRIPT = '/run/bed/ambush.py';
const FOLDER = '/run/bed/ambush';

/** The long ones pass the daemon's deadline, the cover's, and the 2.5 s after which a keeper is replaced. */
const STALL_MS = { short: [100, 400], long: [800, 4000] } as const;
/** The longest reaches past labwc's first 100 ms. */
const LAGS_MS = [0, 0, 5, 10, 20, 40, 80, 150];

/** Gives the arguments for ambush.py: the pids of those that run, or the names of one that is still to come. */
type Finder = (desktop: Desktop) => Promise<(number | string)[]>;

const running =
  (...names: string[]): Finder =>
  (desktop) =>
    desktop.pids(...names);

const next =
  (...names: string[]): Finder =>
  async () =>
    names;

const parked =
  (place: number): Finder =>
  async (desktop) => {
    const note = await desktop.root(`${PARKED} || true`);
    return note ? note.split(' ').slice(place).slice(0, 1) : [];
  };

const VICTIMS = {
  daemon: async (desktop) => [await desktop.daemon.pid()].filter(Boolean),
  keeper: running('screenlock-keeper'),
  compositor: running('sway', 'labwc'),
  'parked prompt': running(PARKED_PROMPT),
  'parked ancestor': parked(-2),
  'parked witness': parked(-1),
  locker: running(...PROMPTS),
  ancestor: running('screenlock-run'),
  witness: running('screenlock-witness'),
  'new locker': next(...PROMPTS),
  'new ancestor': next('screenlock-run'),
  'new witness': next('screenlock-witness'),
  'new shield': next(SHIELD),
} satisfies Record<string, Finder>;

export type Victim = keyof typeof VICTIMS;

export const AT_REST: Victim[] = [
  'daemon',
  'keeper',
  'compositor',
  'parked prompt',
  'parked ancestor',
  'parked witness',
];
export const OF_THE_LOCK: Victim[] = ['locker', 'ancestor', 'witness'];
export const OF_THE_NEXT_LOCK: Victim[] = ['new locker', 'new ancestor', 'new witness'];

export interface Ambush {
  victim: Victim;
  /** From the start of what it accompanies, or from the start of a new victim. */
  lagMs: number;
  harm: number | 'kill';
}

export function planStall(random: Random, victims: Victim[]): Ambush {
  const [least, most] = random.pick(Object.values(STALL_MS));
  return {
    victim: random.pick(victims),
    lagMs: random.pick(LAGS_MS),
    harm: least + random.below(most - least),
  };
}

export function planEarlyDeath(random: Random): Ambush {
  return { victim: 'new locker', lagMs: random.pick(LAGS_MS), harm: 'kill' };
}

export function nameOf({ victim, harm }: Ambush): string {
  if (harm === 'kill') return `${victim} killed`;
  return `${victim} stalls ${harm < STALL_MS.long[0] ? 'briefly' : 'for long'}`;
}

export function installAmbush(desktop: Desktop): Promise<void> {
  return desktop.write(SCRIPT, readFileSync(new URL('ambush.py', import.meta.url)), '755');
}

/** Runs `act` with the ambush laid, and waits for both. False if there was no victim. */
export async function withAmbush(
  desktop: Desktop,
  ambush: Ambush,
  act: () => Promise<unknown>,
): Promise<boolean> {
  const targets = await VICTIMS[ambush.victim](desktop);
  if (targets.length === 0) return act().then(() => false);
  await desktop.root(`rm -rf ${FOLDER} && mkdir ${FOLDER}`);
  const struck = desktop.root(`${SCRIPT} ${FOLDER} ${ambush.lagMs} ${ambush.harm} ${targets.join(' ')}`);
  const accompany = async () => {
    try {
      const ready = `timeout 5 sh -c 'until [ -e ${FOLDER}/ready ]; do sleep 0.005; done' && echo ready`;
      await waitFor('the ambush to be laid', () => desktop.root(ready));
      await act();
    } finally {
      await desktop.root(`touch ${FOLDER}/over`);
    }
  };
  const [victim] = await Promise.all([struck, accompany()]);
  return victim !== '';
}
