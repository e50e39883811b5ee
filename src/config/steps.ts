// Makes the steps in force out of the step sections of all files.
import { ACTIONS, type NamedStep } from '../core/settings.ts';
import { addProblem, type Problem } from './problems.ts';
import { stepId } from './step-names.ts';
import { MAX_STEPS, type StepKey, type StepValues, stepWithDefaults, TIMEOUT_KEYS } from './step-schema.ts';
import type { StepSection, StepSections } from './step-sections.ts';
import { quoted } from './suggest.ts';

export interface Steps {
  readonly steps: readonly NamedStep[];
  readonly problems: readonly Problem[];
  /** By `stepId`, what became of each bad step. */
  readonly fates: ReadonlyMap<string, string>;
}

/** One step over all files. Name and place are those of the strongest file that has it. */
type Merged = Readonly<StepSection>;

interface Flaw {
  /** The key whose line is to blame, if not the header. */
  readonly key?: StepKey;
  readonly message: string;
}

function overlay(weaker: StepValues, stronger: StepValues): StepValues {
  const { action, command, resume, ...rest } = weaker;
  // An action replaces a command from the defaults, and a command an action.
  const inherited = stronger.action ? {} : stronger.command ? { resume } : { action, command, resume };
  const set = Object.entries(stronger).filter(([, value]: [string, unknown]): boolean => value !== undefined);
  return { ...rest, ...inherited, ...Object.fromEntries(set) };
}

function merge(files: readonly StepSections[]): Map<string, Merged> {
  const merged = new Map<string, Merged>();
  for (const [id, section] of files.flatMap((sections: StepSections) => [...sections])) {
    const weaker = merged.get(id);
    merged.set(id, {
      ...section,
      values: overlay(weaker?.values ?? {}, section.values),
      hasBadLine: section.hasBadLine || weaker?.hasBadLine === true,
    });
  }
  return merged;
}

function mistakeIn(values: StepValues): Flaw | undefined {
  const { action, command, resume } = values;
  if (action && command)
    return { key: 'command', message: 'it has both action and command; remove one, or make two steps' };
  if (!action && !command)
    return { message: `it does nothing; add a command, or an action: ${ACTIONS.join(', ')}` };
  if (resume && !command)
    return { key: 'resume', message: 'resume undoes a command, and this step has an action; remove resume' };
  if (TIMEOUT_KEYS.every((key: StepKey): boolean => values[key] === undefined))
    return { message: `it has no timeout; add one of ${TIMEOUT_KEYS.join(', ')}, such as timeout = 5m` };
  if (action === 'dim' && values.timeout_when_locked)
    return {
      key: 'timeout_when_locked',
      message: 'a locked screen cannot be dimmed; use action = screen-off',
    };
  if (action === 'lock' && values.timeout === undefined && values.timeout_on_battery === undefined)
    return { message: 'it would lock only a locked screen; add a timeout, such as timeout = 5m' };
  return undefined;
}

/** An unreadable line may have been a condition that postpones the step, so only a lock is safe to run without it. */
function standIn(step: Merged, lastGood: NamedStep | undefined): [step: NamedStep | undefined, fate: string] {
  if (lastGood) return [lastGood, 'keeps its last good form'];
  if (step.values.action === 'lock' && !mistakeIn(step.values)) {
    // The battery's timeout stands in for a bad one on mains.
    const timeout = step.values.timeout ?? (step.lines.timeout && step.values.timeout_on_battery);
    return [stepWithDefaults(step.name, { ...step.values, timeout }), 'locks without its bad lines'];
  }
  return [undefined, 'is off'];
}

/** `files` come weakest first. A bad step keeps its form in `lastGood`. */
export function resolveSteps(files: readonly StepSections[], lastGood: readonly NamedStep[] = []): Steps {
  const known = new Map(lastGood.map((step: NamedStep): [string, NamedStep] => [stepId(step.name), step]));
  const steps: NamedStep[] = [];
  const problems: Problem[] = [];
  const fates = new Map<string, string>();

  for (const [id, merged] of merge(files)) {
    const { name, file, values, hasBadLine } = merged;
    const complain = ({ key, message }: Flaw): void => {
      const line = (key && merged.lines[key]) ?? merged.line;
      addProblem(problems, file, line, (): string => `step ${quoted(name)}: ${message}`);
    };
    if (steps.length === MAX_STEPS) {
      complain({ message: `there may be only ${MAX_STEPS} steps; remove another` });
      continue;
    }
    const mistake = mistakeIn(values);
    if (!mistake && !hasBadLine) {
      steps.push(stepWithDefaults(name, values));
      continue;
    }
    // What seems to be missing is most likely on the bad line, which is reported already.
    if (mistake && (mistake.key || !hasBadLine)) complain(mistake);
    const [step, fate] = standIn(merged, known.get(id));
    if (step) steps.push(step);
    fates.set(id, fate);
  }
  return { steps, problems, fates };
}
