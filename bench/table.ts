// The results as Markdown.
import type { Line } from './row.ts';
import { median, percentile } from './statistics.ts';

const DECIMALS: Record<Line['unit'], number> = { ms: 1, MiB: 2, '': 0 };

function cell(samples: number[] | undefined, unit: Line['unit']): string {
  if (!samples) return '';
  const figure = (value: number): string => value.toFixed(DECIMALS[unit]);
  const middle = figure(median(samples));
  return samples.length > 1 ? `${middle} / ${figure(percentile(samples, 95))}` : middle;
}

export function table(lines: Line[], subjects: string[]): string {
  const head = ['measure', 'n', ...subjects, 'ours is', 'target: at most', ''];
  const body = lines.map(({ measure, unit, samples, result = '', target }) => [
    unit ? `${measure}, ${unit}` : measure,
    String(samples.ours?.length),
    ...subjects.map((name) => cell(samples[name], unit)),
    result,
    target?.text ?? '',
    target ? (target.holds ? 'met' : '**missed**') : '',
  ]);
  const widths = head.map((_, at) => Math.max(3, ...[head, ...body].map((row) => row[at]?.length ?? 0)));
  const rule = widths.map((width) => '-'.repeat(width));
  return [
    ...[head, rule, ...body].map(
      (row) => `| ${row.map((text, at) => text.padEnd(widths[at] ?? 0)).join(' | ')} |`,
    ),
    '',
    'Times are median / 95th percentile. Brackets hold the 95% interval of a ratio of medians.',
    '',
    ...lines.flatMap(({ measure, note }) => (note ? `- ${measure}: ${note}.` : [])),
  ].join('\n');
}
