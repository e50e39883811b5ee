// An idle daemon's set-up, in terms that swayidle and hypridle share, and the settings that it becomes.
import type { Key } from '../config/schema.ts';
import type { Place } from '../dotfiles/place.ts';

export const IDLE_PROGRAMS = ['swayidle', 'hypridle'] as const;
export type IdleProgram = (typeof IDLE_PROGRAMS)[number];

export interface Listener {
  readonly place: Place;
  readonly seconds: number;
  readonly command: string;
  readonly resume: string;
  readonly ignoresInhibitors?: boolean;
  /** A shell command that must succeed first, and how often it is asked. */
  readonly condition?: string;
  readonly retry?: number;
}

/** `lock` and `unlock` are logind's requests; `locked` and `unlocked` are what the compositor reports. */
export type HookEvent = 'lock' | 'unlock' | 'locked' | 'unlocked' | 'sleep' | 'wake';

export interface Hook {
  readonly place: Place;
  readonly event: HookEvent;
  readonly command: string;
}

export type InhibitorSource = 'dbus' | 'systemd' | 'wayland';

export interface SetUp {
  readonly listeners: Listener[];
  readonly hooks: Hook[];
  readonly ignored: Map<InhibitorSource, Place>;
  /** swayidle's `-w`: nothing else happens until a command ends. */
  waits?: boolean;
  idleHint?: { readonly place: Place; readonly seconds: number };
}

export interface ShellCommand {
  readonly place: Place;
  readonly text: string;
}

/** What a compositor's config or a unit runs: as it starts, and for a key, a switch or a gesture. */
export type ConfigCommands = Record<'starts' | 'keys', ShellCommand[]>;

/** One start of an idle daemon, or of another program that is sought. */
export interface Launch<Program extends string = IdleProgram> {
  readonly program: Program;
  readonly args: readonly string[];
  /** The line of each argument, where the command has several. */
  readonly lines?: readonly number[];
  readonly place: Place;
  /** The folder that it runs in, if not the home folder. */
  readonly cwd?: string;
}

export function emptySetUp(): SetUp {
  return { listeners: [], hooks: [], ignored: new Map() };
}

export type Setting<Name = Key> = readonly [key: Name, value: string];

export function filled<Name>(settings: readonly Setting<Name>[]): Setting<Name>[] {
  return settings.filter(([, value]) => value !== '');
}
