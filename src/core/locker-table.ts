import type { Locker } from './settings.ts';

export type Version = readonly [major: number, minor: number];

export interface Occasion {
  /** Null when it could not be learned, which is taken as recent. */
  version: Version | null;
  /** A replacement, or a lock for sleep. Neither may have a grace period. */
  isStrict: boolean;
}

export interface LockerRow {
  /** Without one, its witness unlocks in its place. */
  unlockSignal?: 'SIGUSR1' | 'SIGTERM';
  /** It sends itself its unlock signal when the session bus goes away, as GLib programs do. */
  unlocksWithoutBus?: true;
  args?: string[];
  /** What the occasion calls for, even where a script drops its arguments. */
  argsFor?(occasion: Occasion): string[];
  /** The options, each with its other spellings, that take seconds during which the lock is not whole. */
  lenientOptions?: [string, ...string[]][];
  /** The spellings of the option that names its config file. */
  configOption?: [string, ...string[]];
  /** Its config holds long options, one to a line. */
  configHoldsOptions?: true;
  /** Only where the version matters. */
  versionFlag?: string;
  oldest?: Version;
  /** Earlier versions lock by another protocol than ext-session-lock-v1, which no witness can hold back. */
  sessionLockSince?: Version;
  /** The user's config files in the order of its search, below the config folder or (with `~/`) the home folder. */
  userConfigs: string[];
  /** Where it looks next. `$XDG_CONFIG_DIRS/` stands for each of those folders. */
  systemConfigs?: string[];
  /** Other files that show that the user has set it up. */
  userThemes?: string[];
}

export function isOlder(version: Version | null, than: Version): boolean {
  return version !== null && (version[0] - than[0] || version[1] - than[1]) < 0;
}

export const LOCKER_TABLE: Record<Locker, LockerRow> = {
  gtklock: {
    unlockSignal: 'SIGTERM',
    unlocksWithoutBus: true,
    versionFlag: '-v',
    oldest: [4, 0],
    sessionLockSince: [3, 0],
    configOption: ['-c', '--config'],
    userConfigs: ['gtklock/config.ini'],
    systemConfigs: ['$XDG_CONFIG_DIRS/gtklock/config.ini'],
    userThemes: ['gtklock/style.css'],
  },
  swaylock: {
    unlockSignal: 'SIGUSR1',
    // Those of swaylock-effects, which fades in from a picture of the desktop.
    lenientOptions: [['--grace'], ['--fade-in']],
    configOption: ['-C', '--config'],
    configHoldsOptions: true,
    versionFlag: '-v',
    sessionLockSince: [1, 7],
    userConfigs: ['~/.swaylock/config', 'swaylock/config'],
    systemConfigs: ['/etc/swaylock/config'],
  },
  waylock: {
    userConfigs: [],
  },
  hyprlock: {
    unlockSignal: 'SIGUSR1',
    args: ['--immediate-render'],
    argsFor: ({ version, isStrict }) => [
      // It fades in from a picture of the desktop.
      ...(isStrict && !isOlder(version, [0, 5]) ? ['--no-fade-in'] : []),
      // Until 0.9 the grace period was a key of its config.
      ...(isStrict && isOlder(version, [0, 9]) ? ['--immediate'] : []),
    ],
    lenientOptions: [['--grace', '-g']],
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
};
