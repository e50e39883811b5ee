// A PAM service's auth rules, and what Linux-PAM decides from their modules' results.

/** What a module can return, by the names that a control uses. */
export const RESULTS = [
  'success',
  'open_err',
  'symbol_err',
  'service_err',
  'system_err',
  'buf_err',
  'perm_denied',
  'auth_err',
  'cred_insufficient',
  'authinfo_unavail',
  'user_unknown',
  'maxtries',
  'new_authtok_reqd',
  'acct_expired',
  'session_err',
  'cred_unavail',
  'cred_expired',
  'cred_err',
  'no_module_data',
  'conv_err',
  'authtok_err',
  'authtok_recover_err',
  'authtok_lock_busy',
  'authtok_disable_aging',
  'try_again',
  'ignore',
  'abort',
  'authtok_expired',
  'module_unknown',
  'bad_item',
  'conv_again',
  'incomplete',
] as const;

export type Result = (typeof RESULTS)[number];

/** A number skips that many rules. A substack counts as one. */
export type Action = 'ignore' | 'ok' | 'done' | 'bad' | 'die' | 'reset' | number;

export type Control = Partial<Record<Result, Action>> & { default: Action };

export interface Rule {
  file: string;
  /** Where the rule starts, counted from 1. */
  line: number;
  /** Without its folder and ending, as in `pam_unix`. Empty if the line names none. */
  module: string;
  args: string[];
  control: Control;
  /** PAM calls no module for a malformed line or a missing module, and goes on with this result. */
  broken?: { result: Result; why: string };
}

interface Substack {
  substack: Stack;
}

/** Included files are spliced in, as PAM does it. */
export type Stack = (Rule | Substack)[];

export const actionOf = (control: Control, result: Result): Action => control[result] ?? control.default;

export function rulesOf(stack: Stack): Rule[] {
  return stack.flatMap((entry) => ('substack' in entry ? rulesOf(entry.substack) : entry));
}

/** Where PAM stands between two rules. `spoilt` is an `ok` for a failure, which `done` still ends on. */
type Outcome = 'undecided' | 'accepted' | 'spoilt' | 'refused';

function outcomeAfter(outcome: Outcome, action: Action, result: Result, atStart: Outcome): Outcome {
  if (action === 'reset') return atStart;
  if (action === 'bad' || action === 'die') return 'refused';
  if (action !== 'ok' && action !== 'done') return outcome;
  if (outcome === 'refused' || outcome === 'spoilt') return outcome;
  return result === 'success' ? 'accepted' : 'spoilt';
}

type ResultOf = (rule: Rule) => Result;

function run(stack: Stack, resultOf: ResultOf, atStart: Outcome): Outcome {
  let outcome = atStart;
  for (let at = 0, entry = stack[0]; entry; entry = stack[++at]) {
    if ('substack' in entry) {
      outcome = run(entry.substack, resultOf, outcome);
      continue;
    }
    const result = entry.broken?.result ?? resultOf(entry);
    const action = actionOf(entry.control, result);
    outcome = outcomeAfter(outcome, action, result, atStart);
    if (action === 'die' || (action === 'done' && outcome !== 'refused')) break;
    if (typeof action !== 'number') continue;
    at += action;
    if (at >= stack.length) return 'refused';
  }
  return outcome;
}

/** Whether `pam_authenticate` succeeds. `resultOf` is called for each module that PAM would call, in order. */
export function accepts(stack: Stack, resultOf: ResultOf): boolean {
  return run(stack, resultOf, 'undecided') === 'accepted';
}
