// swayidle's command line and its own config file.
import { MAX_SECONDS } from '../../config/duration.ts';
import { quoted } from '../../config/suggest.ts';
import { isFile } from '../../dotfiles/glob.ts';
import { beforeBackslash, joinedLines } from '../../dotfiles/lines.ts';
import type { Place } from '../../dotfiles/place.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import type { HookEvent, Launch, SetUp } from '../set-up.ts';
import { plainWords } from '../shell/parse.ts';

const HOOKS = new Map<string, HookEvent>([
  ['before-sleep', 'sleep'],
  ['after-resume', 'wake'],
  ['lock', 'lock'],
  ['unlock', 'unlock'],
]);
const CONFIGS = ['$XDG_CONFIG_HOME/swayidle/config', '~/.swayidle/config', '/etc/swayidle/config'];

export function swayidleConfig(reading: Reading): string | undefined {
  return CONFIGS.map((path) => reading.path(path)).find(isFile);
}

export function secondsIn(text: string, place: Place, reading: Reading): number | undefined {
  // Both daemons put in variables from their environment as they read their own files.
  const value = reading.daemonEnv?.[/^\$\{?(\w+)\}?$/.exec(text)?.[1] ?? ''] ?? text;
  const seconds = /^\+?\d+$/.test(value) ? Number(value) : 0;
  if (seconds > 0 && seconds <= MAX_SECONDS) return seconds;
  const fault = /[$`]/.test(text)
    ? 'is known only when the daemon starts'
    : `is not 1 to ${MAX_SECONDS} seconds`;
  reading.gap(place, `not carried over: the timeout ${quoted(text)} ${fault}`);
  return undefined;
}

/** Reads the event at the start of `words`, and returns how many words it has; 0 if it is none. */
function readEvent(words: readonly string[], place: Place, setUp: SetUp, reading: Reading): number {
  const [keyword = '', first, command, next, resume] = words;
  const event = HOOKS.get(keyword);
  if (first === undefined) return 0;
  if (event) {
    if (setUp.hooks.some((hook) => hook.event === event))
      reading.note(place, `swayidle ran only the last ${keyword}; the earlier one is carried over too`);
    setUp.hooks.push({ place, event, command: first });
    return 2;
  }
  if (keyword === 'idlehint') {
    const seconds = secondsIn(first, place, reading);
    if (seconds) setUp.idleHint = { place, seconds };
    return 2;
  }
  if (keyword !== 'timeout' || command === undefined) return 0;
  const seconds = secondsIn(first, place, reading);
  const hasResume = next === 'resume' && resume !== undefined;
  if (seconds) setUp.listeners.push({ place, seconds, command, resume: hasResume ? resume : '' });
  return hasResume ? 5 : 3;
}

export function readSwayidleConfig(file: string, setUp: SetUp, reading: Reading): void {
  for (const { line, text } of joinedLines(reading.text(file), beforeBackslash)) {
    const place = { file, line };
    if (text === '' || text.startsWith('#')) continue;
    const words = plainWords(text, place, reading) ?? [];
    const used = readEvent(words, place, setUp, reading);
    const rest = quoted(words.slice(used).join(' '));
    const cause = text.includes('\u00a0') ? '; retype its no-break spaces' : '';
    if (used === 0) reading.gap(place, `not carried over: swayidle cannot read ${quoted(text)}${cause}`);
    else if (used < words.length)
      reading.note(place, `not carried over: swayidle ignored ${rest}; a command needs quotes around it`);
  }
}

/** Returns the config file that this start of swayidle reads as well. */
export function readSwayidleArgs(launch: Launch, setUp: SetUp, reading: Reading): string | undefined {
  const { args, place } = launch;
  let config = swayidleConfig(reading);
  for (let at = 0; at < args.length; ) {
    const word = args[at] ?? '';
    const here = { ...place, line: launch.lines?.[at] ?? place.line };
    const [isOption, letter, attached] = /^(?:--$|-[dw]*(?:([CS])(.*))?$)/s.exec(word) ?? [];
    const used = isOption
      ? 1 + Number(attached === '')
      : readEvent(args.slice(at, at + 5), here, setUp, reading);
    const value = attached || (args[at + 1] ?? '');
    if (/^-d*w/.test(word)) setUp.waits = true;
    if (letter === 'C') config = reading.path(value, launch.cwd);
    if (letter === 'S') reading.note(here, `not carried over: the choice of the seat ${quoted(value)}`);
    if (used === 0) reading.gap(here, `not carried over: swayidle does not know ${quoted(word)} here`);
    at += used || 1;
  }
  if (config === undefined || isFile(config)) return config;
  if (config !== '/dev/null') reading.gap(place, `not carried over: ${config} is not a file`);
  return undefined;
}
