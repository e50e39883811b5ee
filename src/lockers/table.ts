import type { Outcome, Program } from '../core/events.ts';
import type { Locker } from '../core/settings.ts';

/** The descriptor on which the keeper listens for a ready byte. */
export const READY_FD = '3';

export type Version = readonly [major: number, minor: number];

export interface Launch {
  args: string[];
  /** Confirmation is a byte on READY_FD, or else this text in the output. */
  marker?: string;
}

export interface LaunchFacts {
  /** Null when it could not be learned, which is taken as recent. */
  version: Version | null;
  /** The user's own `lock-command`, which gtklock's flag would replace. */
  lockCommand: string;
}

export interface LockerRow {
  launch(facts: LaunchFacts): Launch;
  unlockSignal: 'SIGUSR1' | 'SIGTERM' | null;
  /** Only where the version matters. */
  versionFlag?: string;
  oldest?: Version;
  /** It forks once it holds the lock, so a fork is a confirmation too. */
  forksWhenLocked?: true;
  /** It sends itself its unlock signal when the session bus goes away, as GLib programs do. */
  unlocksWithoutBus?: true;
  /** It does not flush its output when that is a pipe. */
  needsLineBuffer?: true;
  /** Where the user's own `lock-command` is, below the config folder. */
  lockCommandFile?: string;
  /** The user's config files, below the config folder or (with `~/`) the home folder. */
  userConfigs: string[];
}

const GTKLOCK_MARKER = 'wayland-screenlock-proxy: locked';

export function isOlder(version: Version | null, than: Version): boolean {
  return version !== null && (version[0] - than[0] || version[1] - than[1]) < 0;
}

export const LOCKER_TABLE: Record<Locker, LockerRow> = {
  gtklock: {
    // gtklock splits this into words itself, and passes only its stdout on to the command.
    launch: ({ lockCommand }) => ({
      args: ['-L', `/bin/sh -c 'echo ${GTKLOCK_MARKER}; exec "$@"' sh ${lockCommand}`.trim()],
      marker: `${GTKLOCK_MARKER}\n`,
    }),
    unlockSignal: 'SIGTERM',
    unlocksWithoutBus: true,
    versionFlag: '-v',
    oldest: [4, 0],
    lockCommandFile: 'gtklock/config.ini',
    userConfigs: ['gtklock/config.ini', 'gtklock/style.css'],
  },
  swaylock: {
    launch: ({ version }) => ({ args: isOlder(version, [1, 8]) ? ['-f'] : ['--ready-fd', READY_FD] }),
    unlockSignal: 'SIGUSR1',
    versionFlag: '-v',
    forksWhenLocked: true,
    userConfigs: ['~/.swaylock/config', 'swaylock/config'],
  },
  waylock: {
    launch: () => ({ args: ['-ready-fd', READY_FD] }),
    unlockSignal: null,
    userConfigs: [],
  },
  hyprlock: {
    launch: () => ({ args: ['--immediate-render'], marker: 'onLockLocked called' }),
    unlockSignal: 'SIGUSR1',
    needsLineBuffer: true,
    userConfigs: ['hypr/hyprlock.conf'],
  },
  custom: {
    launch: () => ({ args: [] }),
    unlockSignal: null,
    userConfigs: [],
  },
};

export interface Exit {
  code: number | null;
  signal: string | null;
  /** The start and the end of its output. */
  output: string;
}

const SHIELD_REFUSED = 2;
/** swaylock exits 0 after a protocol error, and hyprlock after `finished`. Only their output tells. */
const DROPPED = /[@#]\d+: error -?\d+: |\[destroyed object\]: error -?\d+: |onLockFinished called/;
/** A wrapper script that goes on after its locker was killed exits 0 too, but dash or bash says so. */
const KILLED_INSIDE =
  /^(Killed|Terminated|Aborted|Segmentation fault|Bus error|Illegal instruction)\b|^\S+: \S+ \d+: +\d+ \S/m;

export function outcomeOf(program: Program, { code, signal, output }: Exit): Outcome {
  if (signal !== null) return signal === 'SIGKILL' || signal === 'SIGTERM' ? 'killed' : 'crashed';
  if (program === 'shield' && code === SHIELD_REFUSED) return 'refused';
  return code === 0 && !DROPPED.test(output) && !KILLED_INSIDE.test(output) ? 'clean' : 'error';
}

const EXCERPT = 300;

/** One sentence on how a run ended, with what it said itself. */
export function describeExit(program: Program, { code, signal, output }: Exit): string {
  const name = program === 'shield' ? 'The shield' : program;
  const how = signal === null ? `exited with code ${code}` : `died of ${signal}`;
  const said = output
    .replaceAll(GTKLOCK_MARKER, '')
    .replace(/\nUsage:.*/s, '')
    .trim();
  const excerpt = said.length > 2 * EXCERPT ? `${said.slice(0, EXCERPT)} ... ${said.slice(-EXCERPT)}` : said;
  return `${name} ${how}${excerpt ? `: ${excerpt}` : ''}`;
}
