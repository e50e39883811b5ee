import { isOlder, LOCKER_TABLE, type Version } from './locker-table.ts';
import type { Backend, Locker, Settings } from './settings.ts';

export const NO_LOCKER = 'No usable locker was found. Install swaylock, or gtklock 4.0 or later.';

export interface Pam {
  service: string;
  /** Null if there is none. */
  file: string | null;
  /** What is wrong with the files that it includes. */
  fault: string | null;
  /** The locker falls back on it unasked, as hyprlock does on `su`, which may let its user in without a password. */
  isMakeshift?: boolean;
}

/** What this machine has of one locker. */
export interface Installed {
  locker: Locker;
  path: string | null;
  /** The services that it may use, the preferred one first. */
  pam: Pam[];
  /** Null when it is unknown or does not matter. */
  version: Version | null;
  hasUserConfig: boolean;
}

export interface Choice {
  /** The one that `backend_command` and `backend_args` are for. */
  chosen: Backend | null;
  /** Why the locker that `backend` names may not work. */
  doubt: string | null;
  /** The chosen backend, then its fallbacks. */
  backends: Backend[];
  warnings: string[];
}

type Preferences = Pick<
  Settings,
  'backend' | 'fallback' | 'backend_command' | 'backend_args' | 'backend_args_idle'
>;

const OWN_KEYS = ['backend_command', 'backend_args', 'backend_args_idle'] as const;

export const isSound = ({ file, fault }: Pam): boolean => file !== null && fault === null;

/** The service that the locker asks, if it asks any. */
export function pamOf({ pam }: Installed): Pam | undefined {
  return pam.find(isSound) ?? pam.at(-1);
}

/** The built-in prompt prefers the chosen locker's service, so that a crash cannot shed a second factor. */
export function withPamLent(installed: Installed[], chosen: Backend | null): Installed[] {
  const theirs = installed.find(({ locker }) => locker === chosen && locker !== 'builtin')?.pam ?? [];
  const lent = theirs.filter(({ isMakeshift }) => !isMakeshift);
  return installed.map((each) =>
    each.locker === 'builtin' ? { ...each, pam: [...lent, ...each.pam] } : each,
  );
}

export function whyUnusable(installed: Installed): string | null {
  const { locker, path, version } = installed;
  const pam = pamOf(installed);
  const { oldest } = LOCKER_TABLE[locker];
  if (path === null) return `${locker} is not installed`;
  if (pam?.file === null)
    return `${locker} has no /etc/pam.d/${pam.service}, so it may reject every password`;
  if (pam?.fault) return `${locker} may reject every password: ${pam.fault}`;
  if (oldest && isOlder(version, oldest)) {
    return `${locker} ${version?.join('.')} is too old; it takes ${oldest.join('.')} or later`;
  }
  return null;
}

function doubtAboutNamed(installed: Installed[], settings: Preferences): string | null {
  if (settings.backend === 'custom') {
    return settings.backend_command ? null : 'backend = custom needs a backend_command';
  }
  const named = installed.find(({ locker }) => locker === settings.backend);
  if (!named) return null;
  // backend_command may lead to a copy outside PATH.
  const command = named.locker === 'builtin' ? '' : settings.backend_command;
  return whyUnusable({ ...named, path: command || named.path });
}

/** Says which settings are lost on the built-in prompt. */
export function whatIsIgnored(chosen: Backend | null, settings: Preferences): string | null {
  const keys = chosen === 'builtin' ? OWN_KEYS.filter((key) => settings[key] !== '') : [];
  return keys.length > 0 ? `The built-in prompt ignores ${keys.join(' and ')}` : null;
}

function chosenOf(ranked: Installed[], { backend, backend_command }: Preferences): Backend | null {
  if (backend !== 'auto') return backend === 'custom' && backend_command === '' ? null : backend;
  // With no locker in PATH to run in place of, the command must bring its own.
  const hasLocker = ranked.some(({ locker, path }) => locker !== 'builtin' && path !== null);
  if (backend_command !== '' && !hasLocker) return 'custom';
  return ranked.find((each) => whyUnusable(each) === null)?.locker ?? null;
}

/** `found` is in the order that `auto` prefers. A backend that is asked for by name is always tried. */
export function chooseBackends(found: Installed[], settings: Preferences): Choice {
  const { backend, fallback } = settings;
  const sorted = found.toSorted((a, b) => Number(b.hasUserConfig) - Number(a.hasUserConfig));
  const chosen = chosenOf(sorted, settings);
  const ranked = withPamLent(sorted, chosen);
  const usable = ranked.filter((each) => whyUnusable(each) === null).map(({ locker }) => locker);

  // Another program has another PAM service, which may ask for less.
  const names = fallback === 'auto' ? ['builtin'] : fallback.split(',');
  const listed = names.flatMap((name) => ranked.filter(({ locker }) => locker === name));
  const fallbacks = listed.filter(({ locker }) => usable.includes(locker));
  const present = backend === 'auto' ? ranked.filter(({ path }) => path !== null) : [];
  const passedOver = [...present, ...listed].filter(({ locker }) => locker !== chosen).map(whyUnusable);
  const doubt = doubtAboutNamed(ranked, settings);
  const warnings = [
    doubt,
    whatIsIgnored(chosen, settings),
    ...passedOver.map((why) => why && `Passing over a locker: ${why}`),
  ];
  return {
    chosen,
    doubt,
    backends: [...new Set([...(chosen ? [chosen] : []), ...fallbacks.map(({ locker }) => locker)])],
    warnings: [...new Set(warnings.flatMap((warning) => warning ?? []))],
  };
}
