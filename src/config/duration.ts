/** Wayland and Node count milliseconds in 31 bits, which is a little under 25 days. */
export const MAX_SECONDS = 2_147_483;

const UNIT_SECONDS: Readonly<Record<string, number>> = { h: 3600, m: 60, s: 1 };
const PART = /(\d+(?:\.\d+)?)\s*(h(?:ours?|rs?)?|m(?:inutes?|ins?)?|s(?:econds?|ecs?)?)\s*/gy;

function sumOfParts(text: string): number | undefined {
  // `1.000` is a thousand in half of the world, so three decimals are not guessed at.
  if (/^\d+(\.00?)?$/.test(text)) return Number(text);
  let seconds = 0;
  let length = 0;
  for (const [part, amount, unit = ''] of text.matchAll(PART)) {
    seconds += Number(amount) * (UNIT_SECONDS[unit.charAt(0)] ?? 1);
    length += part.length;
  }
  const isWhole = Math.abs(seconds - Math.round(seconds)) < 1e-6;
  return length > 0 && length === text.length && isWhole ? Math.round(seconds) : undefined;
}

/** Whole seconds from `90`, `90s`, `5 min`, `1.5h` or `1h30m`; undefined if negative, too long or not a time. */
export function parseDuration(text: string): number | undefined {
  const seconds = sumOfParts(text.trim().toLowerCase().replace(/^\+/, ''));
  return seconds !== undefined && seconds <= MAX_SECONDS ? seconds : undefined;
}

/** A duration, or one of the ways to say "never", which is 0. */
export function parseTimeout(text: string): number | undefined {
  if (/^(never|off|none)$/i.test(text)) return 0;
  if (text.startsWith('-')) return sumOfParts(text.slice(1).toLowerCase()) === undefined ? undefined : 0;
  return parseDuration(text);
}

export function durationText(seconds: number): string {
  if (seconds % 3600 === 0) return `${seconds / 3600} h`;
  if (seconds > 120 && seconds % 60 !== 0) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  return seconds % 60 === 0 ? `${seconds / 60} min` : `${seconds} s`;
}
