// The results as Markdown.
import type { Line } from './row.ts';
import { median, percentile } from './statistics.ts';

const DECIMALS: Record<Line['unit'], number> = { ms: 1, µs: 0, MiB: 2, '': 0 };

const TITLES: Record<string, string> = { ours: 'Ours', floor: 'Floor' };

function cell(samples: number[] | undefined, unit: Line['unit']): string {
  if (!samples) return '';
  const figure = (value: number): string => value.toFixed(DECIMALS[unit]);
  const middle = figure(median(samples));
  return samples.length > 1 ? `${middle} / ${figure(percentile(samples, 95))}` : middle;
}

export function table(lines: Line[], subjects: string[]): string {
  const titles = subjects.map((name) => TITLES[name] ?? name);
  const head = ['Measure', 'n', ...titles, 'Ours is', 'Target: at most', ''];
  const body = lines.map(({ measure, unit, samples, result = '', target }) => [
    unit ? `${measure}, ${unit}` : measure,
    String(samples.ours?.length),
    ...subjects.map((name) => cell(samples[name], unit)),
    result,
    target?.text ?? '',
    target ? (target.holds ? 'met' : '**missed**') : '',
  ]);
  const row = (cells: string[]): string => `|${cells.map((text) => (text ? ` ${text} ` : ' ')).join('|')}|`;
  return [
    row(head),
    `|${'---|'.repeat(head.length)}`,
    ...body.map(row),
    '',
    ...lines.flatMap(({ measure, note }) => (note ? `- **${measure}:** ${note}.` : [])),
  ].join('\n');
}
