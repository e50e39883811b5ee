// The text of the config for a plan.
import { printable } from '../../common/text.ts';
import { type Dialect, lookUp } from '../../config/ini.ts';
import { SECTION } from '../../config/layer.ts';
import { describeProblem } from '../../config/load.ts';
import { type Key, type Kind, SCHEMA } from '../../config/schema.ts';
import { stepHeader } from '../../config/step-names.ts';
import { STEP_SCHEMA, type StepKey } from '../../config/step-schema.ts';
import { readValue } from '../../config/values.ts';
import { DotfileError, type Place } from '../../dotfiles/place.ts';
import type { Found } from '../read/formats.ts';
import type { Plan, PlannedStep } from '../translate/plan.ts';
import { writtenValue } from './values.ts';

const COMMENTS: Partial<Record<Key, string>> = {
  backend_args_idle: 'Only the idle lock gets these.',
  screen_off_timeout: 'Counts from the lock, or from the last input at the prompt.',
  ignore_inhibitors: 'No application holds off a step, except through Wayland.',
  allow_unlock: '"loginctl unlock-session" unlocks without a password, as it did.',
};

export const IMPORTED_FROM = 'Imported from';
export const NEW_SLEEP_LOCK = 'The screen now also locks before sleep; lock_on_sleep = false turns that off.';

function comment(text: string): string {
  return `# ${printable(text)}`;
}

function entry(key: string, kind: Kind, value: string, dialect: Dialect, place: Place): string {
  const line = `${key} = ${writtenValue(kind, value, dialect)}`;
  const { error } = readValue(kind, lookUp(`[_]\n${line}`, dialect, '_', key) ?? '');
  if (error) throw new DotfileError(place, `cannot write ${key}: ${error}`);
  return line;
}

function stepComment(key: StepKey, value: string): string[] {
  return key === 'action' && /suspend|hibernate/.test(value) ? ["A browser's audio delays this too."] : [];
}

function stepLines({ name, places, settings }: PlannedStep, dialect: Dialect): string[] {
  const sources = places
    .filter(({ line }) => line > 0)
    .map(({ file, line }) => `${file.split('/').slice(-2).join('/')}:${line}`);
  return [
    '',
    stepHeader(dialect, name),
    ...(sources.length > 0 ? [comment(`From ${[...new Set(sources)].join(' and ')}`)] : []),
    ...settings.flatMap(([key, value]) => [
      ...stepComment(key, value).map(comment),
      entry(key, STEP_SCHEMA[key], value, dialect, places[0]),
    ]),
  ];
}

/** Every comment stands below a header, so that a later import replaces it with its section. */
export function render(plan: Plan, found: Found, dialect: Dialect, kept: readonly string[] = []): string {
  const { setUp, reading, launches, program } = found;
  const places = [...launches, ...setUp.hooks, ...setUp.listeners].map(({ place }) => place);
  const origin = places[0] ?? { file: program, line: 0 };
  const short = (file: string): string =>
    file.startsWith(`${reading.home}/`) ? `~${file.slice(reading.home.length)}` : file;
  const lines = [
    `[${SECTION[dialect]}]`,
    comment(`${IMPORTED_FROM} ${[...new Set(places.map(({ file }) => short(file)))].join(', ') || program}.`),
    comment(
      plan.lockedBeforeSleep
        ? 'Locking before sleep and on "loginctl lock-session" needs no setting.'
        : NEW_SLEEP_LOCK,
    ),
    ...plan.general.flatMap(([key, value]) => [
      ...(COMMENTS[key] ? [comment(COMMENTS[key])] : []),
      entry(key, SCHEMA[key].kind, value, dialect, origin),
    ]),
    ...(kept.length > 0 ? ['', comment('Kept from the earlier config:'), ...kept] : []),
    ...(reading.notes.length > 0 ? ['', comment('To check:')] : []),
    ...reading.notes.map((note) => comment(describeProblem({ ...note, file: short(note.file) }))),
    ...plan.steps.flatMap((step) => stepLines(step, dialect)),
  ];
  return `${lines.join('\n')}\n`;
}
