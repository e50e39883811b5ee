// What a daemon costs while nothing happens: memory, wake-ups, and whether use makes it grow.
import { recommendedSteps } from '../../src/config/starter.ts';
import { delay } from '../../test/bed/wait.ts';
import { waitForGamepad, withGamepad } from '../../test/desktop/support/gamepad.ts';
import type { Bench, Line, Samples } from '../row.ts';
import { type Footprint, GUEST, type Station } from '../station.ts';

const MIB = { aboveEmpty: 4, growth: 1 };
const LOCKS_BEFORE_MEMORY = 5;
/** By then the daemon has tidied up after the last lock, and V8 after a start. */
const REST_MS = 12_000;
/** A minute is counted once V8 has tidied up after the start, and once the locked screen has gone dark. */
const IDLE_MS = { unlocked: 25_000, locked: 70_000, counted: 60_000 };

type Footprints = Map<string, Footprint>;

async function footprints(stations: Station[]): Promise<Footprints> {
  return new Map(
    await Promise.all(stations.map(async (each) => [each.name, await each.footprint()] as const)),
  );
}

function pick(field: keyof Footprint, now: Footprints, before?: Footprints): Samples {
  return Object.fromEntries(
    [...now].map(([name, footprint]) => [name, [footprint[field] - (before?.get(name)?.[field] ?? 0)]]),
  );
}

function signed(mib: number): string {
  return `${mib < 0 ? '−' : '+'} ${Math.abs(mib).toFixed(2)}`;
}

function judged(measure: string, unit: Line['unit'], samples: Samples, most: number, text: string): Line {
  return { measure, unit, samples, target: { text, holds: (samples.ours?.[0] ?? Number.NaN) <= most } };
}

/** Starts a script that only waits, and returns how to end it and learn its private memory. */
async function emptyScript(floor: Station, unit: string, flags: string[]): Promise<() => Promise<number>> {
  const { desktop } = floor;
  await desktop.write('empty.cjs', 'setInterval(() => {}, 1e9);');
  await desktop.user(
    `systemd-run -q --user --unit=${unit} --slice=session node ${flags.join(' ')} ~/empty.cjs`,
  );
  return async () => {
    const { dirty } = await floor.footprint(unit);
    await desktop.user(`systemctl --user stop ${unit}`);
    return dirty;
  };
}

export async function memory({ ours, daemons, floor }: Bench): Promise<Line[]> {
  const flags = (await ours.commandLine()).filter((word) => word.startsWith('--'));
  const endAlike = await emptyScript(floor, 'bench-alike.service', flags);
  const endPlain = await emptyScript(floor, 'bench-plain.service', []);
  for (let n = 0; n < LOCKS_BEFORE_MEMORY; n++) await Promise.all(daemons.map((station) => station.lock()));
  await delay(REST_MS);
  const [alike, plain] = [await endAlike(), await endPlain()];
  const now = await footprints(daemons);
  const dirty = now.get(ours.name)?.dirty ?? Number.NaN;
  const parked = await ours.parkedFootprint();
  return [
    {
      measure: 'Private memory at rest',
      unit: 'MiB',
      samples: { ...pick('dirty', now), floor: [alike] },
      result: `floor ${signed(dirty - alike)} MiB`,
      target: { text: `+ ${MIB.aboveEmpty} MiB`, holds: dirty - alike <= MIB.aboveEmpty },
      note:
        `the parked prompt, its witness and its ancestor held ${parked.dirty.toFixed(2)} MiB of ours; ` +
        `without the unit's flags the empty script held ${plain.toFixed(2)} MiB, ` +
        `and ours is that ${signed(dirty - plain)} MiB`,
    },
    { measure: 'Resident memory', unit: 'MiB', samples: pick('resident', now) },
  ];
}

/** Ours has a laptop's recommended steps, and a stand-in for a gamepad at rest. */
export async function wakeups({ ours, daemons }: Bench): Promise<Line[]> {
  const count = async (state: 'unlocked' | 'locked'): Promise<Line> => {
    await delay(IDLE_MS[state]);
    const before = await footprints(daemons);
    await delay(IDLE_MS.counted);
    const samples = pick('sleeps', await footprints(daemons), before);
    return judged(`Wake-ups in 60 s, ${state}`, '', samples, 1, "1, the watchdog's");
  };
  const countBoth = async (): Promise<Line[]> => {
    await waitForGamepad(ours.desktop, 'open');
    const unlocked = await count('unlocked');
    await Promise.all(daemons.map((station) => station.probe(['hold'])));
    const locked = await count('locked');
    await Promise.all(daemons.map((station) => station.probe(['release'])));
    return [unlocked, locked];
  };
  const steps = recommendedSteps('keyfile', true);
  return withGamepad(ours.desktop, () => ours.configured({ idle_lock_timeout: 0 }, countBoth, steps));
}

export async function growth({ effort, ours, daemons }: Bench): Promise<Line[]> {
  const everywhere = (command: string): Promise<unknown> =>
    Promise.all(daemons.map(({ desktop }) => desktop.root(command)));
  const after = async (cycles: number): Promise<Footprints> => {
    const run = (station: Station): Promise<unknown> =>
      station.probe(['cycles', String(cycles), String(station === ours)], { timeout: 0 });
    await Promise.all(daemons.map(run));
    await delay(REST_MS);
    return footprints(daemons);
  };
  await everywhere(`cp ${GUEST}/stand-in /usr/local/sbin/swaylock`);
  const early = await after(LOCKS_BEFORE_MEMORY);
  const late = await after(effort.cycles);
  await everywhere('rm /usr/local/sbin/swaylock');
  const [more = Number.NaN] = pick('dirty', late, early).ours ?? [];
  return [
    {
      measure: `Private memory after ${effort.cycles.toLocaleString('en')} locks`,
      unit: 'MiB',
      samples: pick('dirty', late),
      result: `at rest ${signed(more)} MiB`,
      target: { text: `+ ${MIB.growth} MiB`, holds: more <= MIB.growth },
    },
    judged('Descriptors gained meanwhile', '', pick('descriptors', late, early), 0, '0'),
  ];
}
