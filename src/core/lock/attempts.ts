// Which backend is tried next, how often, and after what pause. Nothing else knows the budgets.
import { doublingMs } from '../restart/back-off.ts';
import { type Backend, isGreeter, type Locker } from '../settings.ts';
import type { Turn, World } from '../turn.ts';

export type Failure =
  /** The locker exited before it asked for the lock. */
  | 'never-asked'
  /** The locker exited while its request was, or may have been, unanswered. */
  | 'died-asking'
  /** The locker kept running, but did not lock or draw in time. */
  | 'hung'
  /** The locker has a grace period or a fade, though it was started strictly. */
  | 'lenient'
  /** The locker crashed in the first seconds of its prompt. */
  | 'died-early'
  /** The locker exited when a password may have been typed, so every password may end it. */
  | 'died-at-prompt'
  /** Somebody killed the locker, which is not the locker's fault. */
  | 'killed';

/** A backend is given up when it has failed in one way this often. */
const BUDGET: Record<Failure, number> = {
  'never-asked': 2,
  'died-asking': 2,
  hung: 1,
  lenient: 1,
  'died-early': 24,
  'died-at-prompt': 4,
  killed: Number.POSITIVE_INFINITY,
};
const WITNESS_BUDGET = 3;
const RESTART_MS = { step: 10, longest: 1000 };
const BACKOFF_MS = { first: 50, whileExposed: 800, longest: 30_000 };
/** A compositor may go on refusing for `afterReturn` once logind calls the session active again. */
export const REFUSAL_MS = { pause: 250, afterReturn: 1000, inactive: 30_000 };
/** How long a locker may take to ask for the lock, to get it, and to draw. */
export const HUNG_MS = { usual: 10_000, patient: 30_000 };

export interface Attempts {
  /** Tried before the configured backends, for this lock only. */
  pinned: Backend | null;
  givenUp: Backend[];
  /** The failures of the present backend. */
  failures: Partial<Record<Failure, number>>;
  /** Failures of any run, for the back-off. */
  failuresInARow: number;
  /** The chosen locker is being retried without `backend_command` and `backend_args`. */
  plain: boolean;
  /** Why the first backend was given up, which is the failure that the owner wants to repair. */
  cause: string | null;
  /** Every backend has failed once. The machine may just be slow, so lockers get `HUNG_MS.patient`. */
  patient: boolean;
  /** The next locker is not the first of this lock. */
  isReplacement: boolean;
  witnessesLost: number;
  /** How many more refusals are retried before they count as proof of another program's lock. */
  refusalsToRetry: number;
}

/** How the next locker is started. */
export interface Plan {
  locker: Locker;
  label: string;
  plain: boolean;
  witnessed: boolean;
  /** No witness may be able to hold its request back, so the compositor would refuse it while the shield is up. */
  needsClearScreen: boolean;
}

const CLEAN_RECORD = { givenUp: [], failures: {}, failuresInARow: 0, plain: false, cause: null };

export function firstAttempts(world: World): Attempts {
  const attempts = {
    ...CLEAN_RECORD,
    pinned: null,
    patient: false,
    isReplacement: false,
    witnessesLost: 0,
    refusalsToRetry: 0,
  };
  return world.active ? attempts : afterInactivity(attempts, world);
}

export function nextBackend({ pinned, givenUp }: Attempts, world: World): Backend | null {
  return [pinned, ...world.backends].find((name) => name && !givenUp.includes(name)) ?? null;
}

export function planFor(
  locker: Locker,
  attempts: Attempts,
  { backends, form, settings, traits }: World,
): Plan {
  const hasWitness = attempts.witnessesLost < WITNESS_BUDGET;
  const isChosen = locker === backends[0] && locker !== 'builtin' && form !== 'plain';
  const script = isChosen ? settings.backend_command : '';
  // Without a witness only the locker's exit code shows an unlock, and a script would hide that code.
  const plain =
    attempts.plain || (script !== '' && !hasWitness && locker !== 'custom' && form !== 'customised');
  const isScripted = script !== '' && !plain;
  // The parked prompt's witness is running already, so it may work where no other could be started.
  const witnessed =
    locker === 'builtin' ? attempts.witnessesLost <= WITNESS_BUDGET : hasWitness && traits.allowsWitness;
  return {
    locker,
    label: isScripted ? script.slice(script.lastIndexOf('/') + 1) : locker,
    plain,
    witnessed,
    needsClearScreen: !witnessed || (isScripted && attempts.patient),
  };
}

/** Null when a greeter is next, or nothing is. */
export function nextPlan(attempts: Attempts, world: World): Plan | null {
  const backend = nextBackend(attempts, world);
  return backend === null || isGreeter(backend) ? null : planFor(backend, attempts, world);
}

export function recordFailure(attempts: Attempts, locker: Locker, failure: Failure, turn: Turn): Attempts {
  const count = (attempts.failures[failure] ?? 0) + 1;
  const failed = {
    ...(failure === 'never-asked' ? counted(attempts) : recordMishap(attempts, turn.world)),
    failures: { ...attempts.failures, [failure]: count },
  };
  if (count < BUDGET[failure]) return failed;
  const cause = attempts.cause ?? turn.lastFailure;
  const givenUp = { ...failed, failures: {}, givenUp: [...attempts.givenUp, locker], cause };
  const { backends, settings } = turn.world;
  const following = nextBackend(givenUp, turn.world);
  const isPlainDue = following === null || (settings.fallback === 'auto' && locker === backends[0]);
  const left = isPlainDue ? withPlainTry(givenUp, turn.world) : givenUp;
  const replacement = nextBackend(left, turn.world);
  const next = replacement === following ? following : null;
  turn.log('warn', `Giving up on ${locker} for this lock${next ? `; trying ${next}` : ''}`, {
    event: 'fallback',
    locker,
    next: replacement ?? 'shield',
    cause: turn.lastFailure ?? failure,
  });
  if (replacement !== following)
    turn.log('warn', `Trying ${replacement} without backend_command and backend_args`);
  return left;
}

/**
 * Adds one try of the chosen locker without its script and arguments, which may be at fault. With `fallback = auto`
 * that try comes before the fallback, and with a list after it.
 */
function withPlainTry(attempts: Attempts, { settings, form = 'both', backends: [chosen] }: World): Attempts {
  const { backend_command, backend_args, fallback } = settings;
  const wasPlain = attempts.plain || (backend_command === '' && backend_args === '');
  const hasPlainForm = chosen && chosen !== 'custom' && chosen !== 'builtin' && !isGreeter(chosen);
  if (wasPlain || fallback === 'none' || !hasPlainForm || form !== 'both') return attempts;
  return { ...attempts, plain: true, givenUp: attempts.givenUp.filter((name) => name !== chosen) };
}

function counted(attempts: Attempts): Attempts {
  return { ...attempts, failuresInARow: attempts.failuresInARow + 1, isReplacement: true };
}

/** A run has ended, through no fault of the backend. */
export function recordMishap(attempts: Attempts, world: World): Attempts {
  return afterRun(counted(attempts), world);
}

/** The compositor may not have noticed yet that a run has ended, so its next refusal is retried. */
export function afterRun(attempts: Attempts, { traits }: World): Attempts {
  return retryRefusalsFor(traits.refusesWhilePendingMs || REFUSAL_MS.pause, attempts);
}

export function recordLostWitness(attempts: Attempts, turn: Turn): Attempts {
  const witnessesLost = attempts.witnessesLost + 1;
  if (witnessesLost === WITNESS_BUDGET)
    turn.log(
      'warn',
      'The helper that watches lockers keeps failing, so the locker connects directly for this lock',
    );
  return { ...attempts, witnessesLost };
}

/** The prompt has survived its first seconds, so every count is reset but that of deaths at the prompt. */
export function recordLastingPrompt(attempts: Attempts): Attempts {
  const failures = { 'died-at-prompt': attempts.failures['died-at-prompt'] ?? 0 };
  return { ...attempts, failures, failuresInARow: 0 };
}

export function giveUpOn(attempts: Attempts, backend: Backend): Attempts {
  return {
    ...attempts,
    givenUp: [...attempts.givenUp, backend],
    failuresInARow: attempts.failuresInARow + 1,
  };
}

/** Gives every backend another chance. */
export function forgive(attempts: Attempts): Attempts {
  return { ...attempts, ...CLEAN_RECORD, patient: attempts.patient || attempts.givenUp.length > 0 };
}

export function afterInactivity(attempts: Attempts, { traits }: World): Attempts {
  return retryRefusalsFor(traits.locksWhileInactive ? 0 : REFUSAL_MS.afterReturn, attempts);
}

function retryRefusalsFor(ms: number, attempts: Attempts): Attempts {
  return {
    ...attempts,
    refusalsToRetry: Math.max(attempts.refusalsToRetry, Math.ceil(ms / REFUSAL_MS.pause)),
  };
}

/** Uses up one retry of a refusal. Null if none is left, and the refusal has to be believed. */
export function doubtRefusal(attempts: Attempts): Attempts | null {
  return attempts.refusalsToRetry > 0 ? { ...attempts, refusalsToRetry: attempts.refusalsToRetry - 1 } : null;
}

/** The pause before replacing a locker that had the lock. */
export function restartDelayMs({ failuresInARow }: Attempts): number {
  return Math.min((failuresInARow - 1) * RESTART_MS.step, RESTART_MS.longest);
}

/** The pause after a failure of the shield or the keeper. Those are retried without limit. */
export function backoffMs({ failuresInARow }: Attempts, everLocked: boolean): number {
  const longest = everLocked ? BACKOFF_MS.longest : BACKOFF_MS.whileExposed;
  return doublingMs({ ...BACKOFF_MS, longest }, failuresInARow - 1);
}

export function hungMs({ patient }: Attempts): number {
  return patient ? HUNG_MS.patient : HUNG_MS.usual;
}
