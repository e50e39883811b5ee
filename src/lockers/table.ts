import type { Locker } from '../core/settings.ts';

export type Version = readonly [major: number, minor: number];

export interface Occasion {
  /** Null when it could not be learned, which is taken as recent. */
  version: Version | null;
  /** A replacement, or a lock for sleep. Neither may have a grace period. */
  isStrict: boolean;
  beforeSleep: boolean;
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
  /** Its config holds long options, one to a line. The spellings of the option that names that file. */
  configOption?: [string, ...string[]];
  /** Only where the version matters. */
  versionFlag?: string;
  oldest?: Version;
  /** The user's config files, below the config folder or (with `~/`) the home folder. */
  userConfigs: string[];
  systemConfig?: string;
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
    userConfigs: ['gtklock/config.ini', 'gtklock/style.css'],
  },
  swaylock: {
    unlockSignal: 'SIGUSR1',
    // Those of swaylock-effects, which fades in from a picture of the desktop.
    lenientOptions: [['--grace'], ['--fade-in']],
    configOption: ['-C', '--config'],
    versionFlag: '-v',
    userConfigs: ['~/.swaylock/config', 'swaylock/config'],
    systemConfig: '/etc/swaylock/config',
  },
  waylock: {
    userConfigs: [],
  },
  hyprlock: {
    unlockSignal: 'SIGUSR1',
    args: ['--immediate-render'],
    argsFor: ({ version, isStrict, beforeSleep }) => [
      // It fades in from a picture of the desktop.
      ...(beforeSleep && !isOlder(version, [0, 5]) ? ['--no-fade-in'] : []),
      // Until 0.9 the grace period was a key of its config.
      ...(isStrict && isOlder(version, [0, 9]) ? ['--immediate'] : []),
    ],
    lenientOptions: [['--grace', '-g']],
    versionFlag: '-V',
    userConfigs: ['hypr/hyprlock.conf'],
    systemConfig: '/etc/xdg/hypr/hyprlock.conf',
  },
  custom: {
    lenientOptions: [['--grace']],
    userConfigs: [],
  },
};
