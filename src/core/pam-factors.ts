// What a PAM stack demands. It tries every result of every module, so jumps and substacks need no special case.
import {
  countsFailures,
  fixedResult,
  forwardsPassword,
  isCheck,
  isCondition,
  questionOf,
  testOf,
} from './pam-modules.ts';
import { accepts, actionOf, RESULTS, type Result, type Rule, rulesOf, type Stack } from './pam-stack.ts';

/** Real stacks take a few dozen. */
const MAX_TRIES = 3000;
const NO_FAILURES: Result[] = ['success', 'new_authtok_reqd', 'ignore', 'module_unknown'];

/** The results so far, by `testOf`. */
type Results = ReadonlyMap<string, Result>;

/** One way through a stack. */
interface Path {
  results: Results;
  called: Rule[];
  isAccepted: boolean;
}

class TooManyPaths extends Error {}

class Explorer {
  private triesLeft = MAX_TRIES;
  private readonly rules: Rule[];

  constructor(...stacks: Stack[]) {
    this.rules = stacks.flatMap(rulesOf);
  }

  paths(stack: Stack, results: Results = new Map()): Path[] {
    if (--this.triesLeft < 0) throw new TooManyPaths();
    const resultOf = (rule: Rule): Result | undefined => fixedResult(rule) ?? results.get(testOf(rule));
    const called: Rule[] = [];
    const isAccepted = accepts(stack, (rule) => {
      called.push(rule);
      return resultOf(rule) ?? 'ignore';
    });
    const open = called.find((rule) => !resultOf(rule));
    if (!open) return [{ results, called, isAccepted }];
    const test = testOf(open);
    return this.resultsOf(test).flatMap((result) => this.paths(stack, new Map(results).set(test, result)));
  }

  waysIn(stack: Stack, results?: Results): Path[] {
    return this.paths(stack, results).filter(({ isAccepted }) => isAccepted);
  }

  conditionsIn({ results }: Path): Results {
    const tests = this.rules.filter(isCondition).map(testOf);
    return new Map([...results].filter(([test]) => tests.includes(test)));
  }

  /** Besides success and plain failure, the failures that a control singles out, such as a missing device. */
  private resultsOf(test: string): Result[] {
    const controls = this.rules.filter((rule) => testOf(rule) === test).map(({ control }) => control);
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

const passed = ({ results }: Path, rule: Rule): boolean => results.get(testOf(rule)) === 'success';
const checksIn = (stack: Stack): Rule[] => rulesOf(stack).filter(isCheck);

function isSame(one: Stack, other: Stack): boolean {
  const textOf = (stack: Stack): string =>
    JSON.stringify(stack, (key, value) => (key === 'file' || key === 'line' ? undefined : value));
  return textOf(one) === textOf(other);
}

/**
 * The modules without which `stack` lets somebody in whom `model` refuses. Unless `isStrict`, that leaves out
 * what only `stack` offers in place of another check, such as a reader that is sufficient.
 */
export function factorsLacking(stack: Stack, model: Stack, isStrict: boolean = false): string[] {
  if (isSame(stack, model)) return [];
  const [own, demanded] = [checksIn(stack), checksIn(model)];
  const isIn = (rules: Rule[], rule: Rule): boolean => rules.some((each) => testOf(each) === testOf(rule));
  const lacking = (): Rule[] => {
    const explorer = new Explorer(stack, model);
    const all = explorer.waysIn(stack);
    const extras = isStrict
      ? []
      : own.filter((rule) => !isIn(demanded, rule) && !all.every((way) => passed(way, rule)));
    const usual = all.filter((way) => !extras.some((rule) => passed(way, rule)));
    for (const way of usual.length > 0 ? usual : all) {
      for (const path of explorer.paths(model, way.results)) {
        // An account that `model` never lets in is not the owner's.
        if (path.isAccepted || explorer.waysIn(model, explorer.conditionsIn(path)).length === 0) continue;
        const failed = path.called.filter((rule) => isCheck(rule) && !passed(path, rule));
        const absent = failed.filter((rule) => !isIn(own, rule));
        return [absent, failed, demanded].find((rules) => rules.length > 0) ?? [];
      }
    }
    return [];
  };
  return [...new Set(unlessTooMany(lacking, () => demanded).map(({ module }) => module))];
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
    const all = explorer.waysIn(stack);
    // A finger that gets past the questions does not make up for a password that cannot.
    const counts = all.some(usesPassword) ? usesPassword : () => true;
    const isOpen = (results?: Results): boolean =>
      explorer.waysIn(stack, results).filter(counts).some(canTake);
    if (all.filter(counts).every((way) => isOpen(explorer.conditionsIn(way)))) return null;
    return { module: asker.module, isCertain: !isOpen() };
  };
  return unlessTooMany(exactly, () => ({ module: asker.module, isCertain: false }));
}

function hasWayIn(stack: Stack, isWanted: (way: Path) => boolean): boolean {
  return unlessTooMany(
    () => new Explorer(stack).waysIn(stack).some(isWanted),
    () => true,
  );
}

export const letsAnybodyIn = (stack: Stack): boolean => hasWayIn(stack, () => true);

/** The broken rule that keeps the owner's password from working, if there is one. */
export function faultIn(stack: Stack): string | null {
  const broken = rulesOf(stack).flatMap(({ broken, control }) =>
    broken ? { ...broken, action: actionOf(control, broken.result) } : [],
  );
  if (broken.length === 0 || hasWayIn(stack, usesPassword)) return null;
  const fatal = broken.find(({ action }) => action === 'bad' || action === 'die');
  // An include that is missing may have held the password's rule, beside a reader that still works.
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
