// A status in the format of a custom Waybar module. A null status means that no daemon is running.
import type { Reported } from './interface.ts';
import { STOPPED, STOPPED_TEXT, statusRows } from './status-rows.ts';

interface WaybarFields {
  text: string;
  /** It picks the icon. */
  alt: string;
  class: string[];
  tooltip: string;
}

function fieldsOf(word: string, moreClasses: string[], text: string): WaybarFields {
  // Waybar reads the tooltip as Pango markup, and applications choose their own reasons.
  const tooltip = text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  return { text: word, alt: word, class: [word, ...moreClasses], tooltip };
}

function wordFor({ state, paused, inhibitors }: Reported): string {
  if (state !== 'unlocked') return state;
  if (paused) return 'paused';
  return inhibitors.length > 0 ? 'inhibited' : state;
}

export function waybarFields(status: Reported | null): WaybarFields {
  if (!status) return fieldsOf(STOPPED, [], STOPPED_TEXT);
  const classes = [
    ...(status.problems?.length ? ['warning'] : []),
    ...(status.idle_timeout ? [] : ['idle-off']),
  ];
  const lines = statusRows(status).map((row) => row.join(': '));
  return fieldsOf(wordFor(status), classes, lines.join('\n'));
}

export function waybarLine(status: Reported | null): string {
  return JSON.stringify(waybarFields(status));
}

/** For a daemon that makes no line of its own. */
export function unknownWaybarLine(advice: string): string {
  return JSON.stringify(fieldsOf('unknown', ['warning'], advice));
}
