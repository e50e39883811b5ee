// What a daemon costs while nothing happens: memory, wake-ups, and whether use makes it grow.
import { delay } from '../../test/bed/wait.ts';
import type { Bench, Line, Samples } from '../row.ts';
import { type Footprint, GUEST, type Station } from '../station.ts';
import { OURS } from '../subjects.ts';

const DIRTY_MIB = 10;
const LOCKS_BEFORE_MEMORY = 5;
/** V8 collects what the start left behind about 8 s after it. */
const REST_MS = 12_000;
/** The window opens once the last lock's own timers have run out. */
const IDLE_MS = { before: 7000, counted: 60_000 };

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

function judged(measure: string, unit: Line['unit'], samples: Samples, most: number, text: string): Line {
  return { measure, unit, samples, target: { text, holds: (samples.ours?.[0] ?? Number.NaN) <= most } };
}

export async function memory({ daemons }: Bench): Promise<Line[]> {
  for (let n = 0; n < LOCKS_BEFORE_MEMORY; n++) await Promise.all(daemons.map((station) => station.lock()));
  await delay(REST_MS);
  const now = await footprints(daemons);
  return [
    judged('Private dirty memory', 'MiB', pick('dirty', now), DIRTY_MIB, `${DIRTY_MIB} MiB`),
    { measure: 'Resident memory', unit: 'MiB', samples: pick('resident', now) },
    { measure: 'PSS', unit: 'MiB', samples: pick('pss', now) },
  ];
}

export async function wakeups({ daemons }: Bench): Promise<Line[]> {
  const count = async (state: string): Promise<Line> => {
    await delay(IDLE_MS.before);
    const before = await footprints(daemons);
    await delay(IDLE_MS.counted);
    const samples = pick('sleeps', await footprints(daemons), before);
    return judged(`Wake-ups in 60 s, ${state}`, '', samples, 1, "1, the watchdog's");
  };
  const unlocked = await count('unlocked');
  await Promise.all(daemons.map((station) => station.probe(['hold'])));
  const locked = await count('locked');
  await Promise.all(daemons.map((station) => station.probe(['release'])));
  return [unlocked, locked];
}

export async function growth({ effort, daemons }: Bench): Promise<Line[]> {
  const everywhere = (command: string): Promise<unknown> =>
    Promise.all(daemons.map(({ desktop }) => desktop.root(command)));
  const after = async (cycles: number): Promise<Footprints> => {
    const run = (station: Station): Promise<unknown> =>
      station.probe(['cycles', String(cycles), String(station.subject === OURS)], { timeout: 0 });
    await Promise.all(daemons.map(run));
    await delay(1000);
    return footprints(daemons);
  };
  await everywhere(`cp ${GUEST}/stand-in /usr/local/sbin/swaylock`);
  const early = await after(effort.cycles / 10);
  const late = await after(effort.cycles - effort.cycles / 10);
  await everywhere('rm /usr/local/sbin/swaylock');
  const [first, last] = [effort.cycles / 10, effort.cycles].map((n) => n.toLocaleString('en'));
  return [
    judged(`Private dirty after ${last} locks`, 'MiB', pick('dirty', late), DIRTY_MIB, `${DIRTY_MIB} MiB`),
    judged(`Growth from lock ${first} to ${last}`, 'MiB', pick('dirty', late, early), 1, '1 MiB'),
    judged('Descriptors gained meanwhile', '', pick('descriptors', late, early), 0, '0'),
  ];
}
