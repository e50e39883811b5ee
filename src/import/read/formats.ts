// Tells what kind of file holds a set-up, and reads it accordingly.

import { DotfileError } from '../../dotfiles/place.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import type { Reader } from '../autostart/compositor-files.ts';
import { commandsInScript } from '../autostart/compositor-files.ts';
import { commandsInHyprland } from '../autostart/hyprland.ts';
import { commandsInNiri } from '../autostart/niri.ts';
import { launchesIn } from '../autostart/shell.ts';
import { commandsInSway } from '../autostart/sway.ts';
import { commandsInUnit } from '../autostart/unit.ts';
import { commandsInWayfire } from '../autostart/wayfire.ts';
import { emptySetUp, type IdleProgram, type Launch, type SetUp } from '../set-up.ts';
import { hypridleConfig, readHypridle } from './hypridle.ts';
import { readSwayidleArgs, readSwayidleConfig } from './swayidle.ts';

const INHERITED = [
  [/^[^#\n]*\bPATH=/m, 'the PATH that this file sets; use full paths where it matters'],
  [/^[^#\n]*\b(cd\s|WorkingDirectory=)/m, 'the folder that this file changes to; use full paths'],
  [/^[^#\n]*\b(export|declare)\s+-\w*f/m, 'the functions that this file exports; make scripts of them'],
] as const;

export interface Found {
  readonly program: IdleProgram;
  readonly setUp: SetUp;
  /** Empty if only the daemon's own config was read. */
  readonly launches: readonly Launch[];
  readonly reading: Reading;
}

type Format = IdleProgram | Reader;

const BY_NAME: readonly [RegExp, Format][] = [
  [/\.(ba)?sh$|\/labwc\/autostart$|\/river\/init$/, commandsInScript],
  [/\.kdl$/, commandsInNiri],
  [/\.service$/, commandsInUnit],
  [/\/wayfire\.ini$/, commandsInWayfire],
  [/\/hypridle[^/]*\.conf$/, 'hypridle'],
  [/\/hyprland\.conf$|\.lua$/, commandsInHyprland],
  [/\/\.?swayidle\/config$/, 'swayidle'],
  [/\/\.?sway\/config$/, commandsInSway],
];

/** Each is tried on the start of every line. */
const BY_LINE: readonly [RegExp, Format][] = [
  [/^\[Service\]/, commandsInUnit],
  [/^\[autostart\]/, commandsInWayfire],
  [/^spawn(-sh)?-at-startup\s/, commandsInNiri],
  [/^exec(-once)?\s*=/, commandsInHyprland],
  [/^(listener\s*\{|(general:)?(lock|before_sleep|after_sleep)_cmd\s+=|source\s+=)/, 'hypridle'],
  [/^(set\s+\$|(bindsym|include|exec_always)\s|exec\s+(\{|--no-startup-id|["']))/, commandsInSway],
];

function formatOf(file: string, text: string): Format {
  const lines = text.split('\n').map((line) => line.trim());
  const first = lines.find((line) => line !== '' && !line.startsWith('#')) ?? '';
  if (
    /^(timeout|before-sleep|after-resume|lock|unlock|idlehint)\s/.test(first) &&
    !/^[^#\n]*swayidle/m.test(text)
  )
    return 'swayidle';
  // What Nix makes of the file cannot be told from the text.
  if (file.endsWith('.nix')) return () => ({ starts: [], keys: [] });
  if (/^#!.*sh\b/.test(lines[0] ?? '')) return commandsInScript;
  const named = BY_NAME.find(([name]) => name.test(file));
  const shaped = BY_LINE.find(([start]) => lines.some((line) => start.test(line)));
  return (named ?? shaped)?.[1] ?? commandsInScript;
}

const CONFIG_READERS = { swayidle: readSwayidleConfig, hypridle: readHypridle };

export function readLaunches(all: readonly Launch[], reading: Reading): Found | undefined {
  const launches = [...new Map(all.map((each) => [[each.program, ...each.args].join('\0'), each])).values()];
  const setUp = emptySetUp();
  const configs = new Set<string>();
  for (const launch of launches) {
    const { program, place } = launch;
    if (launch !== launches[0]) reading.note(place, `this further start of ${program} is imported too`);
    for (const [pattern, what] of INHERITED)
      if (pattern.test(reading.texts.get(place.file) ?? '')) reading.note(place, `not carried over: ${what}`);
    const config =
      program === 'swayidle' ? readSwayidleArgs(launch, setUp, reading) : hypridleConfig(reading, launch);
    if (config === undefined && program === 'hypridle') reading.gap(place, 'there is no hypridle.conf');
    if (config === undefined || configs.has(config)) continue;
    configs.add(config);
    CONFIG_READERS[program](config, setUp, reading);
  }
  return launches[0] && { program: launches[0].program, setUp, launches: all, reading };
}

/** Undefined if the file names no idle daemon. */
export function readSetUpFile(file: string, reading: Reading): Found | undefined {
  const format = formatOf(file, reading.text(file));
  if (typeof format === 'function') {
    const found = readLaunches(launchesIn(format(file, reading).starts, reading), reading);
    const unfollowed = found ? undefined : unfollowedStart(reading);
    if (unfollowed) throw unfollowed;
    return found;
  }
  const setUp = emptySetUp();
  CONFIG_READERS[format](file, setUp, reading);
  return { program: format, setUp, launches: [], reading };
}

// For files that name an idle daemon in a way that only running them could resolve.

const COMMENT_OR_KEY = /^\s*(#|\/\/|--|\/-|bind|hl\.bind|Description|Documentation|After|Before|Conflicts)/;
const STARTS_NOTHING = /\b(pkill|killall|pgrep|pidof|systemctl|command -v|which|riverctl map) [^;&|]*/g;
const PROGRAM = /\b(swayidle|hypridle)\b(?![/-]|\.(conf|service|log))/;

export class UnfollowedError extends DotfileError {}

/** For the first such line in the files that were read. */
function unfollowedStart(reading: Reading): UnfollowedError | undefined {
  for (const [file, text] of reading.texts) {
    for (const [index, line] of text.split('\n').entries()) {
      const program = COMMENT_OR_KEY.test(line)
        ? undefined
        : PROGRAM.exec(line.replace(STARTS_NOTHING, ''))?.[1];
      if (!program) continue;
      const message = `cannot follow how this starts ${program}. The screen will not lock when idle: import while ${program} runs, and name no file`;
      return new UnfollowedError({ file, line: index + 1 }, message);
    }
  }
  return undefined;
}
