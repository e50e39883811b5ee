// The desktop shells that lock the screen by themselves.

type ShellId = 'dms' | 'noctalia' | 'noctalia-4' | 'caelestia' | 'omarchy' | 'quickshell';

export interface Shell {
  id: ShellId;
  title: string;
  /** The program and arguments that ask the shell to lock. For plain Quickshell, the usual ones: its config decides. */
  lockCommand: [string, ...string[]];
  /** The shell locks on logind's `Lock`, and so races with our locker. */
  answersLock: boolean;
  /** The shell announces its unlock, by `LockedHint` or by logind's `Unlock`. */
  tellsState: boolean;
  /** The user service that locks the shell before sleep, and delays sleep until then. */
  sleepUnit?: string;
}

export const SHELLS: Record<ShellId, Shell> = {
  dms: {
    id: 'dms',
    title: 'DankMaterialShell',
    lockCommand: ['dms', 'ipc', 'call', 'lock', 'lock'],
    answersLock: true,
    tellsState: true,
  },
  noctalia: {
    id: 'noctalia',
    title: 'noctalia',
    lockCommand: ['noctalia', 'msg', 'session', 'lock'],
    answersLock: true,
    tellsState: true,
  },
  'noctalia-4': {
    id: 'noctalia-4',
    title: 'noctalia 4',
    lockCommand: ['qs', '-c', 'noctalia-shell', 'ipc', 'call', 'lockScreen', 'lock'],
    answersLock: false,
    tellsState: false,
  },
  caelestia: {
    id: 'caelestia',
    title: 'caelestia',
    lockCommand: ['caelestia', 'shell', 'lock', 'lock'],
    answersLock: true,
    tellsState: false,
  },
  omarchy: {
    id: 'omarchy',
    title: 'Omarchy',
    lockCommand: ['omarchy-shell', 'lock', 'lock'],
    answersLock: false,
    tellsState: false,
    sleepUnit: 'omarchy-sleep-lock.service',
  },
  quickshell: {
    id: 'quickshell',
    title: 'Quickshell',
    lockCommand: ['qs', 'ipc', 'call', 'lock', 'lock'],
    answersLock: false,
    tellsState: false,
  },
};

/** The shells that Quickshell runs, by a part of their config's name or path. */
const CONFIGS: [RegExp, ShellId][] = [
  [/^(dms|dms-shell|danklinux-shell|DankMaterialShell)$/, 'dms'],
  [/^noctalia(-shell)?$/, 'noctalia-4'],
  [/^caelestia(-shell)?$/, 'caelestia'],
  [/^omarchy$/, 'omarchy'],
];
const CONFIG_OPTION = /^(?:-[a-z]*?[cp]|--config=?|--path=?)(.*)$/s;
/** With one of these, the program only talks to the shell. */
export const SUBCOMMANDS = ['ipc', 'msg', 'list', 'log', 'kill'];

/** `name` is a process's, which the kernel cuts to 15 bytes. Nix runs `program` as `.program-wrapped`. */
export function isNameOf(name: string, program: string): boolean {
  return [program, `.${program}-wrapped`, `..${program}-wrapped-wrapped`, `.${program}-wrapped_`].some(
    (whole) => name === whole || name === whole.slice(0, 15),
  );
}

/** The shell that a process runs, if any. `argv` begins with the program. */
export function recogniseShell(name: string, argv: readonly string[]): Shell | null {
  const words = argv.slice(1);
  if (words.some((word) => SUBCOMMANDS.includes(word))) return null;
  if (isNameOf(name, 'noctalia')) return SHELLS.noctalia;
  if (!isNameOf(name, 'qs') && !isNameOf(name, 'quickshell')) return null;
  const parts = words.flatMap((word, at) => {
    const attached = CONFIG_OPTION.exec(word)?.[1];
    return attached === undefined ? [] : (attached || words[at + 1] || '').split('/');
  });
  const known = CONFIGS.find(([pattern]) => parts.some((part) => pattern.test(part)));
  return SHELLS[known?.[1] ?? 'quickshell'];
}
