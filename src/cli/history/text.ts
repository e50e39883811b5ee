// The history as it is printed. A person gets one line for each event, and one for a run of equal ones.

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

interface Run {
  sentence: string;
  first: string;
  last: string;
  count: number;
}

function lineOf({ sentence, first, last, count }: Run): string {
  const repeats = count > 1 ? ` (${count} times, until ${localTime(last)})` : '';
  return `${localTime(first)}  ${printable(sentence)}${repeats}\n`;
}

export async function* historyText(batches: AsyncIterable<HistoryEvent[]>): AsyncGenerator<string> {
  let run: Run | undefined;
  for await (const events of batches) {
    let text = '';
    for (const event of events) {
      const sentence = sentenceOf(event);
      if (run?.sentence !== sentence) {
        if (run) text += lineOf(run);
        run = { sentence, first: event.time, last: event.time, count: 0 };
      }
      run.last = event.time;
      run.count += 1;
    }
    yield text;
  }
  if (run) yield lineOf(run);
}

/** One array, which begins only once the journal has been opened. */
export async function* historyJson(batches: AsyncIterable<HistoryEvent[]>): AsyncGenerator<string> {
  let opening = '[';
  for await (const events of batches) {
    yield opening + JSON.stringify(events).slice(1, -1);
    opening = ',';
  }
  yield opening === '[' ? '[]\n' : ']\n';
}
