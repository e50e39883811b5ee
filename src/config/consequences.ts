// What a mistake in the config means for the owner, judged by the settings that are in force despite it.
import { stepsOf } from '../core/idle/steps.ts';
import type { Settings } from '../core/settings.ts';
import { durationText } from './duration.ts';
import { type Dialect, type Line, parseIni } from './ini.ts';
import { keyMeant } from './key-hints.ts';
import type { Layer } from './layer.ts';
import type { Mistake, Problem } from './problems.ts';
import { type Key, SCHEMA } from './schema.ts';
import { intendedStepHeader, nameMistake, stepId, stepNameIn } from './step-names.ts';
import { quoted } from './suggest.ts';
import { isFreeText } from './values.ts';

export const NO_IDLE_LOCK = 'Idle locking is off';
const IGNORED_SECTION = 'A section of the config is ignored';

export interface Outcome {
  readonly dialect: Dialect;
  readonly layers: readonly Layer[];
  readonly settings: Settings;
  /** By `stepId`, what became of each bad step. */
  readonly fates: ReadonlyMap<string, string>;
}

function lossOfIdleLock(settings: Settings): string | undefined {
  const locks = stepsOf(settings).filter(({ action }) => action === 'lock');
  const onMains = locks.some(({ timeout }) => timeout > 0);
  const onBattery = locks.some(({ timeout_on_battery }) => timeout_on_battery > 0);
  if (onMains === onBattery) return onMains ? undefined : NO_IDLE_LOCK;
  return `${NO_IDLE_LOCK} on ${onMains ? 'battery' : 'mains'}`;
}

/** Free text is not quoted, since it can hold secrets. */
function ofKey(key: Key, settings: Settings): string {
  const { kind } = SCHEMA[key];
  const value = settings[key];
  const loss = key.startsWith('idle_lock_timeout') && lossOfIdleLock(settings);
  if (loss) return loss;
  // This key's name would fill a notification's title, and the cause names it.
  const name = key === 'idle_lock_timeout_on_battery' ? 'The battery timeout' : key;
  if (kind === 'time') return value ? `${name} is left at ${durationText(Number(value))}` : `${name} is off`;
  if (value === '') return kind === 'command' ? `${key} does not run` : `${key} is not set`;
  return isFreeText(kind) ? `${key} is unchanged` : `${key} is left at ${value}`;
}

function ofStep(name: string, { dialect, layers, settings, fates }: Outcome): string {
  const id = stepId(name);
  const wasToLock = layers.some(({ steps }) => steps.get(id)?.values.action === 'lock');
  if (nameMistake(name, dialect)) return IGNORED_SECTION;
  return (wasToLock && lossOfIdleLock(settings)) || `The step ${quoted(name)} ${fates.get(id) ?? 'is off'}`;
}

function ofLine(line: Line, outcome: Outcome): string {
  const { dialect, settings } = outcome;
  const step = stepNameIn(line.section ?? '', dialect);
  const text = line.type === 'entry' ? line.key : line.text;
  const isHeader = line.type === 'header' ? step === undefined : intendedStepHeader(text, dialect);
  if (isHeader) return IGNORED_SECTION;
  const key = line.type === 'header' ? undefined : keyMeant(/^[\w-]*/.exec(text)?.[0].toLowerCase() ?? '');
  if (step === undefined) return key ? ofKey(key, settings) : 'A line of the config is ignored';
  // A flat key that was added at the end of the file is lost, and breaks the last step too.
  const lost = key === text.toLowerCase() ? ofKey(key, settings) : '';
  const fate = ofStep(step, outcome);
  return lost.startsWith(NO_IDLE_LOCK) && lost !== fate ? `${lost}, and ${fate.replace('The', 'the')}` : fate;
}

function ofFile({ values, keptSteps }: Layer): string {
  return Object.keys(values).length + keptSteps.size > 0
    ? 'The last good settings stay'
    : 'The config is ignored';
}

export function withConsequences(problems: readonly Problem[], outcome: Outcome): Mistake[] {
  return outcome.layers.flatMap((layer: Layer): Mistake[] => {
    const own = problems.filter(({ file }) => file === layer.file);
    const lines = new Map<number, Line>();
    for (const line of own.length > 0 ? parseIni(layer.text ?? '', outcome.dialect) : [])
      if (own.some((problem) => problem.line === line.number)) lines.set(line.number, line);
    return own.map((problem: Problem): Mistake => {
      const line = lines.get(problem.line);
      return { ...problem, consequence: line ? ofLine(line, outcome) : ofFile(layer) };
    });
  });
}
