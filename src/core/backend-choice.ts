import { isOlder, LOCKER_TABLE, type Version } from '../lockers/table.ts';
import type { Backend, Locker, Settings } from './settings.ts';

export const NO_LOCKER = 'No usable locker was found. Install swaylock, or gtklock 4.0 or later.';

/** What this machine has of one locker. */
export interface Installed {
  locker: Locker;
  path: string | null;
  hasPam: boolean;
  /** Null when it is unknown or does not matter. */
  version: Version | null;
  hasUserConfig: boolean;
}

export interface Choice {
  /** The one that `backend_command` and `backend_args` are for. */
  chosen: Backend | null;
  /** The chosen backend, then its fallbacks. */
  backends: Backend[];
  warnings: string[];
}

type Preferences = Pick<Settings, 'backend' | 'fallback' | 'backend_command'>;

export function whyUnusable({ locker, path, hasPam, version }: Installed): string | null {
  const { oldest } = LOCKER_TABLE[locker];
  if (path === null) return `${locker} is not installed`;
  if (!hasPam) return `${locker} has no /etc/pam.d/${locker}, so it may reject every password`;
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
  // backend_command may lead to a copy outside PATH.
  return named ? whyUnusable({ ...named, path: settings.backend_command || named.path }) : null;
}

/** `installed` is in the order that `auto` prefers. A backend that is asked for by name is always tried. */
export function chooseBackends(installed: Installed[], settings: Preferences): Choice {
  const ranked = installed.toSorted((a, b) => Number(b.hasUserConfig) - Number(a.hasUserConfig));
  const usable = ranked.filter((each) => whyUnusable(each) === null).map(({ locker }) => locker);
  const { backend, fallback } = settings;
  const runnable = backend !== 'auto' && (backend !== 'custom' || settings.backend_command !== '');
  const chosen = backend === 'auto' ? (usable[0] ?? null) : runnable ? backend : null;

  const listed = fallback.split(',').flatMap((name) => installed.filter(({ locker }) => locker === name));
  const fallbacks = (fallback === 'auto' ? ranked : listed).filter(({ locker }) => usable.includes(locker));
  const present = backend === 'auto' || fallback === 'auto' ? ranked.filter(({ path }) => path !== null) : [];
  const passedOver = [...present, ...listed].filter(({ locker }) => locker !== chosen).map(whyUnusable);
  const warnings = [
    doubtAboutNamed(installed, settings),
    ...passedOver.map((why) => why && `Passing over a locker: ${why}`),
  ];
  return {
    chosen,
    backends: [...new Set([...(chosen ? [chosen] : []), ...fallbacks.map(({ locker }) => locker)])],
    warnings: [...new Set(warnings.flatMap((warning) => warning ?? []))],
  };
}
