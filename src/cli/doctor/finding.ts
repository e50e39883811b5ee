/** One result of `screenlockctl doctor`. These are the fields of `doctor --json`. */
export interface Finding {
  /** A short, stable name of what was checked, such as `unit` or `locker`. */
  check: string;
  /** `failure` means that locking would fail, and makes the doctor exit 1. */
  level: 'ok' | 'warning' | 'failure';
  message: string;
  /** What to do about it, in words. */
  fix?: string;
  /** A shell line that carries out the fix, where there is one. */
  command?: string;
  /** Only in the findings of `--try` on one locker. */
  trial?: Trial;
}

export interface Trial {
  locker: string;
  outcome: 'asked' | 'failed' | 'hung' | 'skipped';
  /** The time from its start to its request for the lock. */
  start_ms: number | null;
}

export interface Remedy {
  fix: string;
  command?: string;
}

export function ok(check: string, message: string): Finding {
  return { check, level: 'ok', message };
}

export function warning(check: string, message: string, remedy: Remedy): Finding {
  return { check, level: 'warning', message, ...remedy };
}

export function failure(check: string, message: string, remedy: Remedy): Finding {
  return { check, level: 'failure', message, ...remedy };
}
