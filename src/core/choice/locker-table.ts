// The one list of lockers, with what sets each apart.
import type { Answering } from '../pam/factors.ts';

export type Version = readonly [major: number, minor: number, patch?: number];

export interface Occasion {
  /** Null if the version is unknown, which counts as recent. */
  version: Version | null;
  /** Any start but the first of an idle lock, which alone may have a grace period or a fade. */
  isStrict: boolean;
}

export interface LockerRow {
  /** The signal that makes the locker unlock. Without one, the witness unlocks in its place. */
  unlockSignal?: 'SIGUSR1' | 'SIGTERM';
  /** The locker sends itself its unlock signal when the session bus goes away, as GLib programs do. */
  unlocksWithoutBus?: true;
  args?: string[];
  /** Arguments for this start. They are added even where a script drops its own. */
  argsFor?(occasion: Occasion): string[];
  /** Programs of another name that take its options and read its config. */
  forks?: string[];
  /** The options that take the seconds of a grace period and of a fade, each with its other spellings. */
  lenientOptions?: [string, ...string[]][];
  /** The spellings of the option that names its config file. */
  configOption?: [string, ...string[]];
  /** The locker's config lists long options, one to a line. */
  configListsOptions?: true;
  /** Which of PAM's questions get what was typed. Without this, each is asked in turn. */
  answering?: Answering;
  asksEachSince?: Version;
  /** What keeps Return alone from reaching PAM: an option, or a line for a config in hyprlang. */
  ignoreEmpty?: { option: string; since?: Version } | { line: string };
  /** The flag that prints the version. It is set only where the version matters. */
  versionFlag?: string;
  oldest?: Version;
  /** Earlier versions lock by another protocol than ext-session-lock-v1, which no witness can hold back. */
  sessionLockSince?: Version;
  /** The user's config files in the order of its search, below the config folder or (with `~/`) the home folder. */
  userConfigs: string[];
  /** Where the locker looks next. `$XDG_CONFIG_DIRS/` stands for each of those folders. */
  systemConfigs?: string[];
  /** Other files that show that the user has set it up. */
  userThemes?: string[];
}

export function isOlder(version: Version | null, than: Version): boolean {
  return (
    version !== null &&
    (version[0] - than[0] || version[1] - than[1] || (version[2] ?? 0) - (than[2] ?? 0)) < 0
  );
}

/** getopt takes any beginning of a long option that no other shares. */
function abbreviable(option: string, shortest: string): [string, ...string[]] {
  const lengths = Array.from(
    { length: option.length - shortest.length },
    (_, more) => shortest.length + more,
  );
  return [option, ...lengths.map((length) => option.slice(0, length))];
}

/** In the order that `auto` prefers. */
const ROWS = {
  swaylock: {
    unlockSignal: 'SIGUSR1',
    forks: ['swaylock-effects', 'swaylock-plugin'],
    // Only its forks have these options. swaylock-effects fades in from a picture of the desktop.
    lenientOptions: [abbreviable('--grace', '--g'), abbreviable('--fade-in', '--fa')],
    configOption: ['-C', ...abbreviable('--config', '--con')],
    configListsOptions: true,
    answering: 'first',
    ignoreEmpty: { option: '-e' },
    versionFlag: '-v',
    sessionLockSince: [1, 7],
    userConfigs: ['~/.swaylock/config', 'swaylock/config'],
    systemConfigs: ['/etc/swaylock/config'],
  },
  gtklock: {
    unlockSignal: 'SIGTERM',
    unlocksWithoutBus: true,
    answering: 'all-alike',
    versionFlag: '-v',
    oldest: [4, 0],
    sessionLockSince: [3, 0],
    configOption: ['-c', '--config'],
    userConfigs: ['gtklock/config.ini'],
    systemConfigs: ['$XDG_CONFIG_DIRS/gtklock/config.ini'],
    userThemes: ['gtklock/style.css'],
  },
  waylock: {
    answering: 'all-alike',
    ignoreEmpty: { option: '-ignore-empty-password', since: [1, 0] },
    versionFlag: '-version',
    userConfigs: [],
  },
  hyprlock: {
    unlockSignal: 'SIGUSR1',
    args: ['--immediate-render'],
    argsFor: ({ version, isStrict }: Occasion): string[] => [
      // hyprlock fades in from a picture of the desktop.
      ...(isStrict && !isOlder(version, [0, 5]) ? ['--no-fade-in'] : []),
      // Until 0.9 the grace period was a key of its config.
      ...(isStrict && isOlder(version, [0, 9]) ? ['--immediate'] : []),
    ],
    lenientOptions: [['--grace', '-g']],
    answering: 'all-alike',
    asksEachSince: [0, 9, 6],
    ignoreEmpty: { line: 'general:ignore_empty_input = true' },
    versionFlag: '-V',
    configOption: ['-c', '--config'],
    userConfigs: ['hypr/hyprlock.conf', '~/.config/hypr/hyprlock.conf'],
    systemConfigs: ['$XDG_CONFIG_DIRS/hypr/hyprlock.conf', '/etc/xdg/hypr/hyprlock.conf'],
  },
  builtin: {
    userConfigs: [],
  },
  custom: {
    lenientOptions: [['--grace']],
    userConfigs: [],
  },
} satisfies Record<string, LockerRow>;

export type Locker = keyof typeof ROWS;
/** A locker that is another project's program. */
export type KnownLocker = Exclude<Locker, 'builtin' | 'custom'>;

export const LOCKER_TABLE: Record<Locker, LockerRow> = ROWS;
export const LOCKERS = Object.keys(ROWS) as readonly Locker[];
export const PROGRAMS = LOCKERS.filter(
  (name): name is KnownLocker => name !== 'builtin' && name !== 'custom',
);

/** The locker whose options a program of this name takes, if we know it. */
export function lockerNamed(name: string): Locker | null {
  return PROGRAMS.find((locker) => locker === name || LOCKER_TABLE[locker].forks?.includes(name)) ?? null;
}
