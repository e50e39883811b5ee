// What a row of the table is given, and what it gives back.
import type { Station } from './station.ts';

export interface Effort {
  /** The turns of the lock row. Slower rows take a share of it. */
  turns: number;
  /** Desktops that lie idle for `idleSeconds`. Each gives one cold lock. */
  idleDesktops: number;
  idleSeconds: number;
  /** The lock cycles of the growth row. */
  cycles: number;
}

export interface Bench {
  effort: Effort;
  /** The root file system of every desktop. */
  tree: string;
  ours: Station;
  /** Ours, swayidle and the other peers. They keep their processes and settings throughout. */
  daemons: Station[];
  floor: Station;
  /** A second one of ours and of swayidle, for the rows that restart or change them. */
  spare: Station;
  twin: Station;
}

/** By the name of the subject. */
export type Samples = Record<string, number[]>;

export interface Line {
  measure: string;
  unit: 'ms' | 'µs' | 'MiB' | '';
  samples: Samples;
  /** How ours compares. */
  result?: string;
  target?: { text: string; holds: boolean };
  note?: string;
}

export type Row = (bench: Bench) => Promise<Line[]>;

export type Taker = () => Promise<number[]>;

export function forEach(stations: Station[], take: (station: Station) => Promise<number[]>) {
  return Object.fromEntries(stations.map((station): [string, Taker] => [station.name, () => take(station)]));
}

/** Takes one sample from each in every turn, in an order that changes. */
export async function interleave<Name extends string>(
  turns: number,
  takers: Record<Name, Taker>,
): Promise<Record<Name, number[]> & Samples> {
  const series = Object.entries<Taker>(takers).map(([name, take]) => ({ name, take, all: [] as number[] }));
  for (let turn = 0; turn < Math.max(turns, 3); turn++) {
    const order = series.map((each) => ({ ...each, rank: Math.random() })).sort((a, b) => a.rank - b.rank);
    for (const { take, all } of order) all.push(...(await take()));
  }
  return Object.fromEntries(series.map(({ name, all }) => [name, all])) as Record<Name, number[]>;
}
