// A status in the format of a custom Waybar module. A null status means that no daemon is running.
import type { Status } from '../../core/status.ts';
import { STOPPED, STOPPED_TEXT, statusRows } from './status-rows.ts';

function lineOf(word: string, moreClasses: string[], text: string, willLock: boolean): string {
  // Waybar reads the tooltip as Pango markup, and applications choose their own reasons.
  const tooltip = text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  // `alt` picks the icon. Where the module lists two for it, `percentage` picks one of them.
  const percentage = willLock ? 100 : 0;
  return JSON.stringify({ text: word, alt: word, class: [word, ...moreClasses], tooltip, percentage });
}

function locksWhenIdle({ steps }: Status): boolean {
  return steps.some(
    ({ action, timeout, held_by }) => action === 'lock' && timeout > 0 && held_by.length === 0,
  );
}

/** `inhibited` means that something postpones the lock, whether or not that is an inhibitor. */
function wordFor(status: Status): string {
  if (status.state !== 'unlocked') return status.state;
  if (status.paused) return 'paused';
  return status.idle_timeout > 0 && !locksWhenIdle(status) ? 'inhibited' : status.state;
}

export function waybarLine(status: Status | null): string {
  if (!status) return lineOf(STOPPED, [], STOPPED_TEXT, false);
  const classes = [
    ...(status.problems.length > 0 ? ['warning'] : []),
    ...(status.idle_timeout ? [] : ['idle-off']),
  ];
  const lines = statusRows(status).map((row) => row.join(': '));
  const willLock = status.state !== 'unlocked' || locksWhenIdle(status);
  return lineOf(wordFor(status), classes, lines.join('\n'), willLock);
}
