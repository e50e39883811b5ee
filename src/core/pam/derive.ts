// Decides how the built-in prompt's copies of a PAM service differ from it. No rule ever moves or goes.
import { fixedResult, mayRunUnattended } from './modules.ts';
import { accepts, actionOf, RESULTS, type Result, type Rule, rulesOf, type Stack } from './stack.ts';

/** The parts of a rule that a copy replaces. */
interface Change {
  control?: string;
  module?: string;
  args?: string[];
}

export type Changes = Map<Rule, Change>;

interface Derivation {
  password: Changes;
  /** Null unless a finger alone can stand in for the password. */
  finger: { changes: Changes; tries: number } | null;
  /** The arguments of an `account` rule for pam_faillock, which resets the count after a success. */
  faillockArgs: string[] | null;
}

export const NOLOGIN_FILES = ['/run/nologin', '/etc/nologin'];
/** A path that can never exist, which turns pam_nologin off. */
const NO_FILE = 'file=/dev/null/nologin';
const DENY: Change = { module: 'pam_deny.so', args: [] };
const READER_TRIES = { usual: 3, most: 2 ** 31 - 1 };
/** How many rules `always` may visit. It blocks the daemon meanwhile, and Fedora's stack needs 300. */
const MAX_STEPS = 30_000;

/** The results of an auth module. The two left out come only from `account` rules or a non-blocking conversation. */
const AUTH_RESULTS = RESULTS.filter((result) => result !== 'new_authtok_reqd' && result !== 'incomplete');

const isReader = ({ module, broken }: Rule): boolean => module === 'pam_fprintd' && !broken;

const lastValue = ({ args }: Rule, name: string): string | undefined =>
  args.findLast((arg) => arg.startsWith(`${name}=`))?.slice(name.length + 1);

const faillockAction = ({ module, args }: Rule): string | undefined =>
  module === 'pam_faillock' ? args.findLast((arg) => /^(preauth|authfail|authsucc)$/.test(arg)) : undefined;

/** A rule with a file of the administrator's own is not about shutdowns, and stays as it is. */
export function refusesBeforeShutdown(rule: Rule): boolean {
  const file = lastValue(rule, 'file')?.replace(/^\/var\/run\//, '/run/');
  return rule.module === 'pam_nologin' && (file === undefined || NOLOGIN_FILES.includes(file));
}

/** Such a module would ask for a password, count a failure or look for a face, with nobody there. */
function needsOwner(rule: Rule): boolean {
  return !rule.broken && !isReader(rule) && (!mayRunUnattended(rule) || faillockAction(rule) === 'authfail');
}

function triesOf(reader: Rule): number {
  const tries = Number.parseInt(lastValue(reader, 'max-tries') ?? '', 10) || READER_TRIES.usual;
  return tries < 0 ? READER_TRIES.most : Math.min(tries, READER_TRIES.most);
}

/** One result for each way in which PAM can go on from the rule. */
function distinctResults(rule: Rule): Result[] {
  const { module, control } = rule;
  if (refusesBeforeShutdown(rule)) return [fixedResult(rule) ?? 'ignore'];
  if (module === 'pam_env' || module === 'pam_faildelay') return ['ignore'];
  if (module === 'pam_permit') return ['success'];
  if (module === 'pam_deny') return ['auth_err'];
  const failures = AUTH_RESULTS.filter((result) => result !== 'success');
  return ['success', ...new Map(failures.map((result) => [actionOf(control, result), result])).values()];
}

/** Whether `holds` is true whatever the modules return. False too if there are too many ways to try. */
function always(stack: Stack, holds: (resultOf: (rule: Rule) => Result) => boolean): boolean {
  const choices = new Map(rulesOf(stack).map((rule) => [rule, distinctResults(rule)]));
  const untried: [Rule, Result][][] = [[]];
  for (let steps = 0; steps < MAX_STEPS; ) {
    const given = untried.pop();
    if (!given) return true;
    const results = new Map(given);
    const resultOf = (rule: Rule): Result => {
      steps++;
      const known = results.get(rule);
      if (known) return known;
      const [first = 'success', ...others] = choices.get(rule) ?? [];
      for (const other of others) untried.push([...results, [rule, other]]);
      results.set(rule, first);
      return first;
    };
    if (!holds(resultOf)) return false;
  }
  return false;
}

/** Without a `reset` a refusal is final, so the later modules' results need not be tried. */
function acceptsQuickly(stack: Stack, resultOf: (rule: Rule) => Result): boolean {
  let isRefused = false;
  return accepts(stack, (rule) => {
    const result = isRefused ? 'auth_err' : resultOf(rule);
    isRefused ||= actionOf(rule.control, result) === 'bad';
    return result;
  });
}

/** The finger's stack ends at a failed read, so that PAM's result tells a mismatch from a timeout. */
function endingAtFailedRead(stack: Stack): Stack {
  return stack.map((entry) => {
    if ('substack' in entry) return { substack: endingAtFailedRead(entry.substack) };
    if (!isReader(entry)) return entry;
    return { ...entry, control: { success: actionOf(entry.control, 'success'), default: 'die' } };
  });
}

/** The two copies together must accept exactly what the service does, and the finger's only after one match. */
function canSplit(stack: Stack): boolean {
  const rules = rulesOf(stack);
  const mayFail = ({ control }: Rule): boolean =>
    AUTH_RESULTS.every((result) => result === 'success' || actionOf(control, result) === 'ignore');
  // A reset would hide a mismatch from the count of tries.
  const hasReset = rules.some(({ control }) => Object.values(control).includes('reset'));
  if (hasReset || !rules.some(isReader) || !rules.filter(isReader).every(mayFail)) return false;

  const fingerStack = endingAtFailedRead(stack);
  let isFingerOfUse = false;
  const isFaithful = (read: Result): boolean =>
    always(stack, (resultOf) => {
      let reads = 0;
      const byFinger = accepts(fingerStack, (rule) => {
        if (!isReader(rule)) return needsOwner(rule) ? 'auth_err' : resultOf(rule);
        reads++;
        return read;
      });
      if (reads > 1 || (byFinger && reads === 0)) return false;
      if (read !== 'success') return !byFinger;
      isFingerOfUse ||= byFinger;
      const acceptsWith = (result: Result): boolean =>
        acceptsQuickly(stack, (rule) => (isReader(rule) ? result : resultOf(rule)));
      return acceptsWith('success') === (byFinger || acceptsWith('auth_err'));
    });
  return isFaithful('success') && isFingerOfUse && isFaithful('auth_err');
}

/** Null if the service can be used as it is. */
export function derive(stack: Stack): Derivation | null {
  const rules = rulesOf(stack);
  const changed = (applies: (rule: Rule) => boolean, change: (rule: Rule) => Change): [Rule, Change][] =>
    rules.filter(applies).map((rule) => [rule, change(rule)]);
  const nologin = changed(refusesBeforeShutdown, ({ args }) => ({ args: [...args, NO_FILE] }));
  // A locker's service seldom has the `account` rule that resets pam_faillock's count at a login.
  const faillockArgs = rules.find((rule) => faillockAction(rule) === 'authfail')?.args ?? null;
  if (!canSplit(stack))
    return nologin.length > 0 || faillockArgs
      ? { password: new Map(nologin), finger: null, faillockArgs }
      : null;

  // The prompt counts the mismatches, since pam_fprintd would forget them at each timeout.
  const readingOnce = changed(isReader, ({ control, args }) => ({
    control: `success=${actionOf(control, 'success')} default=die`,
    args: [...args, 'max-tries=1'],
  }));
  return {
    password: new Map([...nologin, ...changed(isReader, () => DENY)]),
    finger: {
      changes: new Map([...nologin, ...changed(needsOwner, () => DENY), ...readingOnce]),
      tries: Math.min(...rules.filter(isReader).map(triesOf)),
    },
    faillockArgs,
  };
}
