// The history as a person reads it: one line for each event, and one for a run of equal ones.

import { localTime } from '../../adapters/control/status-rows.ts';
import { printable } from '../../common/text.ts';
import type { HistoryEvent } from './events.ts';

export function span(ms: number): string {
  if (ms < 1000) return `${ms} ms`;
  if (ms < 59_950) return `${(ms / 1000).toFixed(1)} s`;
  const minutes = Math.round(ms / 60_000);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

function sentenceOf({ event, message, ms }: HistoryEvent): string {
  if (typeof ms !== 'number') return message;
  return event === 'released' ? `${message} for ${span(ms)}` : `${message}, ${span(ms)} after the request`;
}

export function historyLines(events: HistoryEvent[]): string[] {
  const runs: { first: HistoryEvent; last: HistoryEvent; count: number }[] = [];
  for (const event of events) {
    const run = runs.at(-1);
    if (run && sentenceOf(run.first) === sentenceOf(event))
      Object.assign(run, { last: event, count: run.count + 1 });
    else runs.push({ first: event, last: event, count: 1 });
  }
  return runs.map(({ first, last, count }) => {
    const repeats = count > 1 ? ` (${count} times, until ${localTime(last.time)})` : '';
    return `${localTime(first.time)}  ${printable(sentenceOf(first))}${repeats}`;
  });
}
