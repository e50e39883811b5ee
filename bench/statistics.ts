const RESAMPLINGS = 2000;

export function percentile(samples: number[], percent: number): number {
  const sorted = samples.toSorted((a, b) => a - b);
  const place = ((sorted.length - 1) * percent) / 100;
  const [below = Number.NaN, above = below] = sorted.slice(Math.floor(place));
  return below + (above - below) * (place % 1);
}

export function median(samples: number[]): number {
  return percentile(samples, 50);
}

export interface Ratio {
  value: number;
  /** The 95% interval. */
  low: number;
  high: number;
}

/** The ratio of two medians, with an interval from resampling both sides. */
export function ratioOf(samples: number[], base: number[]): Ratio {
  const draw = (from: number[]): number =>
    median(from.map(() => from[Math.floor(Math.random() * from.length)] ?? Number.NaN));
  const ratios = Array.from({ length: RESAMPLINGS }, () => draw(samples) / draw(base));
  return {
    value: median(samples) / median(base),
    low: percentile(ratios, 2.5),
    high: percentile(ratios, 97.5),
  };
}

export function ratioText({ value, low, high }: Ratio): string {
  return `${value.toFixed(2)}× (${low.toFixed(2)}–${high.toFixed(2)})`;
}
