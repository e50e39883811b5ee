// A status in the format of a custom Waybar module. A null status means that no daemon is running.
import type { Status } from '../../core/status.ts';
import { STOPPED, STOPPED_TEXT, statusRows } from './status-rows.ts';

function lineOf(word: string, moreClasses: string[], text: string): string {
  // Waybar reads the tooltip as Pango markup, and applications choose their own reasons.
  const tooltip = text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  // `alt` picks the icon.
  return JSON.stringify({ text: word, alt: word, class: [word, ...moreClasses], tooltip });
}

function wordFor({ state, paused, inhibitors }: Status): string {
  if (state !== 'unlocked') return state;
  if (paused) return 'paused';
  return inhibitors.length > 0 ? 'inhibited' : state;
}

export function waybarLine(status: Status | null): string {
  if (!status) return lineOf(STOPPED, [], STOPPED_TEXT);
  const classes = [
    ...(status.problems.length > 0 ? ['warning'] : []),
    ...(status.idle_timeout ? [] : ['idle-off']),
  ];
  const lines = statusRows(status).map((row) => row.join(': '));
  return lineOf(wordFor(status), classes, lines.join('\n'));
}
