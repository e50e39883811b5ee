// The results as SVG: a panel of bars for each time, and one for memory.
import type { Line } from './row.ts';
import { median, percentile } from './statistics.ts';

const PANEL = { width: 430, label: 80, bars: 250, title: 30, bar: 22, gap: 14 };
const MARGIN = 16;
const COLOURS: Record<string, string> = { ours: '#1f6feb', floor: '#c4cad1' };

function text(x: number, y: number, content: string, attributes: string = ''): string {
  const safe = content.replaceAll('`', '').replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return `<text x="${x.toFixed(1)}" y="${y}"${attributes}>${safe}</text>`;
}

function panel({ measure, unit, samples }: Line, left: number, top: number): string[] {
  const series = Object.entries(samples);
  const longest = Math.max(...series.map(([, values]) => percentile(values, 95)));
  const start = left + PANEL.label;
  const bars = series.flatMap(([name, values], at) => {
    const y = top + PANEL.title + at * PANEL.bar;
    const [bar = 0, reach = 0] = [50, 95].map((each) => (PANEL.bars * percentile(values, each)) / longest);
    const whisker = `M${(start + bar).toFixed(1)} ${y + 8}H${(start + reach).toFixed(1)}m0 -4v8`;
    return [
      text(start - 8, y + 13, name, ' text-anchor="end"'),
      `<rect x="${start}" y="${y}" width="${bar.toFixed(1)}" height="16" fill="${COLOURS[name] ?? '#7d8590'}"/>`,
      ...(values.length > 1 ? [`<path d="${whisker}" stroke="#24292f"/>`] : []),
      text(start + reach + 6, y + 13, `${median(values).toFixed(1)} ${unit}`),
    ];
  });
  return [text(left, top + 18, measure, ' font-weight="bold"'), ...bars];
}

export function chart(lines: Line[]): string {
  const shown = lines.filter(
    ({ unit, measure }) => unit === 'ms' || unit === 'µs' || measure.endsWith('at rest'),
  );
  const shapes: string[] = [];
  let top = MARGIN / 2;
  for (let at = 0; at < shown.length; at += 2) {
    const pair = shown.slice(at, at + 2);
    shapes.push(...pair.flatMap((line, column) => panel(line, MARGIN + column * PANEL.width, top)));
    const bars = Math.max(...pair.map(({ samples }) => Object.keys(samples).length));
    top += PANEL.title + bars * PANEL.bar + PANEL.gap;
  }
  const legend =
    'Shorter is better. Bars are medians, and whiskers reach the 95th percentile. Each panel has its own scale.';
  const size = `width="${2 * PANEL.width + MARGIN}" height="${top + 2 * MARGIN}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="13" fill="#24292f">`,
    '<title>wayland-screenlock-proxy against other lock daemons</title>',
    `<rect ${size} fill="#fff"/>`,
    ...shapes,
    text(MARGIN, top + MARGIN, legend, ' fill="#57606a"'),
    '</svg>\n',
  ].join('\n');
}
