// What a PAM stack demands. It tries every result of every module, so jumps and substacks need no special case.
import {
  countsFailures,
  fixedResult,
  forwardsPassword,
  isCheck,
  isCondition,
  questionOf,
  testOf,
} from './modules.ts';
import { accepts, actionOf, RESULTS, type Result, type Rule, rulesOf, type Stack } from './stack.ts';

/**
 * Real stacks have a few tests and some twenty rules, and take at most some hundred tries. The daemon does nothing
 * else meanwhile, so past these limits the answers are rough. A try costs a step for each rule.
 */
const MAX_TESTS = 16;
const MAX_RULES = 200;
const MAX_STEPS = 8000;
const NO_FAILURES: Result[] = ['success', 'new_authtok_reqd', 'ignore', 'module_unknown'];

/** What PAM makes of a malformed line or a missing include, and of a missing module. */
const MISTAKES: Result[] = ['perm_denied', 'module_unknown'];

/** The results so far, by `testOf`. */
type Results = ReadonlyMap<string, Result>;

/** One way through a stack. */
interface Path {
  results: Results;
  called: Rule[];
  isAccepted: boolean;
}

class TooManyPaths extends Error {}

/** A stack never changes, and one choice asks the same of it many times. */
function remembered<Key extends object, Answer>(work: (key: Key) => Answer): (key: Key) => Answer {
  const answers = new WeakMap<Key, Answer>();
  return (key) => {
    const answer = answers.get(key) ?? work(key);
    answers.set(key, answer);
    return answer;
  };
}

const testIn = remembered(testOf);

class Explorer {
  private triesLeft: number;
  /** The rules whose result is not fixed, each with its `testOf`. */
  private readonly tests: Map<Rule, string>;
  private readonly fixed: Map<Rule, Result | undefined>;
  private readonly outcomes = new Map<string, Result[]>();

  constructor(...stacks: Stack[]) {
    const rules = stacks.map(rulesOf);
    const longest = Math.max(1, ...rules.map(({ length }) => length));
    if (longest > MAX_RULES) throw new TooManyPaths();
    this.triesLeft = MAX_STEPS / longest;
    this.fixed = new Map(rules.flat().map((rule) => [rule, fixedResult(rule)]));
    const open = rules.flat().filter((rule) => !rule.broken && !this.fixed.get(rule));
    this.tests = new Map(open.map((rule) => [rule, testIn(rule)]));
    if (new Set(this.tests.values()).size > MAX_TESTS) throw new TooManyPaths();
  }

  paths(stack: Stack, results: Results = new Map()): Path[] {
    this.spend(1);
    const called: Rule[] = [];
    const untried: string[] = [];
    const isAccepted = accepts(stack, (rule) => {
      const test = this.tests.get(rule);
      called.push(rule);
      if (test !== undefined && !results.has(test)) untried.push(test);
      return (test === undefined ? this.fixed.get(rule) : results.get(test)) ?? 'ignore';
    });
    const [test] = untried;
    if (test === undefined) return [{ results, called, isAccepted }];
    return this.withEachResult(results, test).flatMap((more) => this.paths(stack, more));
  }

  waysIn(stack: Stack, results?: Results): Path[] {
    return this.paths(stack, results).filter(({ isAccepted }) => isAccepted);
  }

  /** Every kind of account that the conditions can tell apart. */
  accounts(): Results[] {
    let accounts: Results[] = [new Map()];
    for (const test of new Set([...this.tests.keys()].filter(isCondition).map(testIn))) {
      accounts = accounts.flatMap((account) => this.withEachResult(account, test));
      this.spend(accounts.length);
    }
    return accounts;
  }

  private spend(tries: number): void {
    this.triesLeft -= tries;
    if (this.triesLeft < 0) throw new TooManyPaths();
  }

  private withEachResult(results: Results, test: string): Results[] {
    const outcomes = this.outcomes.get(test) ?? this.outcomesOf(test);
    this.outcomes.set(test, outcomes);
    return outcomes.map((result) => new Map(results).set(test, result));
  }

  /** Besides success and plain failure, the failures that a control singles out, such as a missing device. */
  private outcomesOf(test: string): Result[] {
    const rules = [...this.tests].filter(([, each]) => each === test);
    const controls = [...new Set(rules.map(([{ control }]) => control))];
    const isSingledOut = (result: Result): boolean =>
      controls.some((control) => actionOf(control, result) !== actionOf(control, 'auth_err'));
    // Of failures that every control treats alike, one will do.
    const failures = RESULTS.filter((result) => !NO_FAILURES.includes(result) && isSingledOut(result));
    const kinds = new Map(
      failures.map((each) => [String(controls.map((control) => actionOf(control, each))), each]),
    );
    return ['success', 'auth_err', ...kinds.values()];
  }
}

function unlessTooMany<Answer>(exactly: () => Answer, roughly: () => Answer): Answer {
  try {
    return exactly();
  } catch (error) {
    if (error instanceof TooManyPaths) return roughly();
    throw error;
  }
}

const passed = ({ results }: Path, rule: Rule): boolean => results.get(testIn(rule)) === 'success';
const checksIn = (stack: Stack): Rule[] => rulesOf(stack).filter(isCheck);

const looksRequired = ({ control }: Rule): boolean =>
  actionOf(control, 'auth_err') !== 'ignore' || typeof actionOf(control, 'success') === 'number';

const textOf = remembered((stack: Stack): string =>
  JSON.stringify(stack, (key, value) => (key === 'file' || key === 'line' ? undefined : value)),
);

const testsOf = (rules: Rule[]): Set<string> => new Set(rules.map(testIn));

const lacksOf = remembered((_stack: Stack) => remembered((_model: Stack) => new Map<boolean, string[]>()));

/**
 * The modules without which `stack` lets somebody in whom `model` refuses. Unless `isStrict`, that leaves out
 * what only `stack` offers in place of another check, such as a reader that is sufficient.
 */
export function factorsLacking(stack: Stack, model: Stack, isStrict: boolean = false): string[] {
  if (textOf(stack) === textOf(model)) return [];
  const known = lacksOf(stack)(model);
  const modules = known.get(isStrict) ?? compare(stack, model, isStrict);
  known.set(isStrict, modules);
  return modules;
}

function compare(stack: Stack, model: Stack, isStrict: boolean): string[] {
  const [own, demanded] = [checksIn(stack), checksIn(model)];
  const [ownTests, demandedTests] = [testsOf(own), testsOf(demanded)];
  const offered = isStrict ? [] : [...ownTests].filter((test) => !demandedTests.has(test));
  const lacking = (): Rule[] => {
    const explorer = new Explorer(stack, model);
    for (const account of explorer.accounts()) {
      // An account that `model` never lets in is not the owner's.
      if (explorer.waysIn(model, account).length === 0) continue;
      const ways = explorer.waysIn(stack, account).map((way) => ({
        offers: offered.filter((test) => way.results.get(test) === 'success'),
        refusal: explorer.paths(model, way.results).find(({ isAccepted }) => !isAccepted),
      }));
      const refused = ways.filter(({ refusal }) => refusal);
      // Without the checks that this way does not need, no way that `model` refuses is left.
      const standsIn = ({ offers, refusal }: (typeof ways)[number]): boolean =>
        !refusal && refused.every((other) => other.offers.some((test) => !offers.includes(test)));
      if (ways.some(standsIn)) continue;
      const refusal = (refused.find(({ offers }) => offers.length === 0) ?? refused[0])?.refusal;
      if (!refusal) continue;
      const failed = refusal.called.filter((rule) => isCheck(rule) && !passed(refusal, rule));
      const absent = failed.filter((rule) => !ownTests.has(testIn(rule)));
      const suspects = [absent.filter(looksRequired), absent, failed, demanded, rulesOf(model)];
      return suspects.find((rules) => rules.length > 0) ?? [];
    }
    return [];
  };
  const roughly = (): Rule[] => {
    const required = testsOf(own.filter(looksRequired));
    // A check that suffices may be the only way past a denial.
    const isLacking = (rule: Rule): boolean =>
      looksRequired(rule)
        ? !required.has(testIn(rule))
        : actionOf(rule.control, 'success') === 'done' && !ownTests.has(testIn(rule));
    return demanded.filter(isLacking);
  };
  return [...new Set(unlessTooMany(lacking, roughly).map(({ module }) => module))];
}

/** The questions on a path, in order. Each comes with the rules that take its answer. */
function questionsOn({ called }: Path): Rule[][] {
  const questions: Rule[][] = [];
  const password: Rule[] = [];
  for (const rule of called) {
    const question = questionOf(rule);
    if (question === 'password' || (question && questions.length === 0 && forwardsPassword(rule))) {
      if (password.length === 0) questions.push(password);
      password.push(rule);
    } else if (question) questions.push([rule]);
  }
  return questions;
}

const usesPassword = (way: Path): boolean =>
  way.called.some((rule) => questionOf(rule) === 'password' && passed(way, rule));

/** A locker gives what was typed to the first question only, or to all of them, or asks each in turn. */
export type Answering = 'first' | 'all-alike' | 'each';

/** The module whose question a locker cannot get past. It is not certain if that depends on the account. */
export function unanswered(
  stack: Stack,
  answering: Answering,
): { module: string; isCertain: boolean } | null {
  const asker = checksIn(stack).find((rule) => questionOf(rule) === 'code');
  if (answering === 'each' || !asker) return null;
  const canTake = (way: Path): boolean => {
    const isNeeded = questionsOn(way).map((rules) => rules.some((rule) => passed(way, rule)));
    return answering === 'first' ? !isNeeded.slice(1).includes(true) : isNeeded.filter(Boolean).length <= 1;
  };
  const exactly = (): ReturnType<typeof unanswered> => {
    const explorer = new Explorer(stack);
    const byAccount = explorer.accounts().map((account) => explorer.waysIn(stack, account));
    const isOpen = byAccount
      // A finger that gets past the questions does not make up for a password that cannot.
      .map((ways) => (ways.some(usesPassword) ? ways.filter(usesPassword) : ways))
      .filter((ways) => ways.length > 0)
      .map((ways) => ways.some(canTake));
    return isOpen.includes(false) ? { module: asker.module, isCertain: !isOpen.includes(true) } : null;
  };
  return unlessTooMany(exactly, () => ({ module: asker.module, isCertain: false }));
}

function hasWayIn(stack: Stack, isWanted: (way: Path) => boolean): boolean {
  return unlessTooMany(
    () => new Explorer(stack).waysIn(stack).some(isWanted),
    () => true,
  );
}

export const letsAnybodyIn = remembered((stack: Stack): boolean => hasWayIn(stack, () => true));

/** The stack checks identity and yet refuses everybody, as when it needs a factor that the owner cannot give. */
export const demandsTheImpossible = (stack: Stack): boolean =>
  checksIn(stack).length > 0 && !letsAnybodyIn(stack);

export function whyNobodyGetsIn(stack: Stack, file: string | null): string {
  return (
    rulesOf(stack).find(({ broken }) => broken?.result === 'auth_err')?.broken?.why ??
    `${file} lets nobody in`
  );
}

/** The broken rule that keeps the owner's password from working, if there is one. */
export function faultIn(stack: Stack): string | null {
  const broken = rulesOf(stack).flatMap(({ broken, control }) =>
    broken && MISTAKES.includes(broken.result) ? { ...broken, action: actionOf(control, broken.result) } : [],
  );
  if (broken.length === 0 || hasWayIn(stack, usesPassword)) return null;
  const fatal = broken.find(({ action }) => action === 'bad' || action === 'die');
  // An include that is missing may have contained the password's rule, beside a reader that still works.
  return (fatal ?? (letsAnybodyIn(stack) ? undefined : broken[0]))?.why ?? null;
}

/** Return alone counts as a failed login, and is of no use: it starts no reader that could let the owner in. */
export function emptyAnswerCostsTry(stack: Stack): boolean {
  const needsNoTyping = (way: Path): boolean => {
    const checks = way.called.filter((rule) => isCheck(rule) && passed(way, rule));
    return checks.length > 0 && !checks.some(questionOf);
  };
  return rulesOf(stack).some(countsFailures) && !hasWayIn(stack, needsNoTyping);
}
