// Tells what kind of file holds a set-up, and reads it accordingly.

import type { Reading } from '../dotfiles/reading.ts';
import { hypridleConfig, readHypridle } from './hypridle.ts';
import { emptySetUp, type IdleProgram, type Launch, type SetUp } from './set-up.ts';
import { launchesInHyprland, launchesInHyprlandLua } from './starters/hyprland.ts';
import { launchesInNiri } from './starters/niri.ts';
import { launchesInScript } from './starters/shell.ts';
import { launchesInSway } from './starters/sway.ts';
import { launchesInUnit } from './starters/unit.ts';
import { launchesInWayfire } from './starters/wayfire.ts';
import { readSwayidleArgs, readSwayidleConfig } from './swayidle.ts';

export interface Found {
  readonly program: IdleProgram;
  readonly setUp: SetUp;
  /** Empty if only the daemon's own config was read. */
  readonly launches: readonly Launch[];
  readonly reading: Reading;
}

type Starter = (file: string, reading: Reading) => Launch[];
type Format = IdleProgram | Starter;

const BY_NAME: readonly [RegExp, Format][] = [
  [/\.(ba)?sh$|\/labwc\/autostart$|\/river\/init$/, launchesInScript],
  [/\.kdl$/, launchesInNiri],
  [/\.lua$/, launchesInHyprlandLua],
  [/\.service$/, launchesInUnit],
  [/\/wayfire\.ini$/, launchesInWayfire],
  [/\/hypridle[^/]*\.conf$/, 'hypridle'],
  [/\/hyprland\.conf$/, launchesInHyprland],
  [/\/\.?swayidle\/config$/, 'swayidle'],
  [/\/\.?sway\/config$/, launchesInSway],
];

/** Each is tried on the start of every line. */
const BY_LINE: readonly [RegExp, Format][] = [
  [/^\[Service\]/, launchesInUnit],
  [/^\[autostart\]/, launchesInWayfire],
  [/^spawn(-sh)?-at-startup\s/, launchesInNiri],
  [/^exec(-once)?\s*=/, launchesInHyprland],
  [/^(listener\s*\{|(general:)?(lock|before_sleep|after_sleep)_cmd\s+=|source\s+=)/, 'hypridle'],
  [/^(set\s+\$|(bindsym|include|exec_always)\s|exec\s+(\{|--no-startup-id|["']))/, launchesInSway],
];

function formatOf(file: string, text: string): Format {
  const lines = text.split('\n').map((line) => line.trim());
  const first = lines.find((line) => line !== '' && !line.startsWith('#')) ?? '';
  if (
    /^(timeout|before-sleep|after-resume|lock|unlock|idlehint)\s/.test(first) &&
    !/^[^#\n]*swayidle/m.test(text)
  )
    return 'swayidle';
  if (/^#!.*sh\b/.test(lines[0] ?? '')) return launchesInScript;
  const named = BY_NAME.find(([name]) => name.test(file));
  const shaped = BY_LINE.find(([start]) => lines.some((line) => start.test(line)));
  return (named ?? shaped)?.[1] ?? launchesInScript;
}

const CONFIG_READERS = { swayidle: readSwayidleConfig, hypridle: readHypridle };

export function readLaunches(all: readonly Launch[], reading: Reading): Found | undefined {
  const launches = [...new Map(all.map((each) => [[each.program, ...each.args].join('\0'), each])).values()];
  const setUp = emptySetUp();
  const configs = new Set<string>();
  for (const launch of launches) {
    const { program, place } = launch;
    const config =
      program === 'swayidle' ? readSwayidleArgs(launch, setUp, reading) : hypridleConfig(reading, launch);
    if (config === undefined && program === 'hypridle') reading.remark(place, 'there is no hypridle.conf');
    if (config === undefined || configs.has(config)) continue;
    configs.add(config);
    CONFIG_READERS[program](config, setUp, reading);
  }
  return launches[0] && { program: launches[0].program, setUp, launches: all, reading };
}

/** Undefined if the file starts no idle daemon. */
export function readSetUpFile(file: string, reading: Reading): Found | undefined {
  const format = formatOf(file, reading.text(file));
  if (typeof format === 'function') return readLaunches(format(file, reading), reading);
  const setUp = emptySetUp();
  CONFIG_READERS[format](file, setUp, reading);
  return { program: format, setUp, launches: [], reading };
}
