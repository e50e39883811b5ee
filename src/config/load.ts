import { ACTION_SLOTS, type ActionSlot, type Settings } from '../core/settings.ts';
import { withConsequences } from './consequences.ts';
import { readConfigFile } from './file.ts';
import { type Layer, readLayer } from './layer.ts';
import type { Mistake, Problem } from './problems.ts';
import { withDefaults } from './schema.ts';
import { chooseSource, type Source, type SourceQuery } from './source.ts';
import type { StepSections } from './step-sections.ts';
import { resolveSteps } from './steps.ts';

export { describeProblem, type Problem } from './problems.ts';

export interface LoadOptions extends SourceQuery {
  /** Flags, which beat every file. */
  readonly overrides?: Partial<Settings>;
}

export interface Loaded {
  readonly file: string;
  readonly settings: Settings;
  readonly problems: readonly Mistake[];
  /** What is ignored, and advice that is no problem. */
  readonly notes: readonly string[];
  readonly source: Source;
  /** The files' own contributions, the weakest first. */
  readonly layers: readonly Layer[];
}

export function layerOf(loaded: Loaded | undefined, file: string): Layer | undefined {
  return loaded?.layers.find((layer: Layer): boolean => layer.file === file);
}

const NO_STEPS: StepSections = new Map();

function loadLayer(file: string, source: Source, previous: Layer | undefined): Layer {
  const { values: lastGood = {}, keptSteps = NO_STEPS } = previous ?? {};
  const contents = readConfigFile(file);
  if (contents.state === 'read') return readLayer(file, contents.text, source.dialect, lastGood, keptSteps);
  const absent: Layer = {
    file,
    text: undefined,
    values: {},
    lines: {},
    steps: NO_STEPS,
    keptSteps: NO_STEPS,
    problems: [],
    notes: [],
  };
  if (contents.state === 'missing' && !(source.required && file === source.file)) return absent;
  const reason = contents.state === 'missing' ? 'it does not exist' : contents.reason;
  return {
    ...absent,
    values: lastGood,
    keptSteps,
    problems: [{ file, line: 0, message: `cannot read the file: ${reason}` }],
  };
}

function customBackendProblems(settings: Settings, layers: readonly Layer[], file: string): Mistake[] {
  if (settings.backend !== 'custom' || settings.backend_command !== '') return [];
  const layer = layers.findLast((each: Layer): boolean => 'backend' in each.lines);
  const message = 'backend = custom needs backend_command, the locker to run';
  return [
    {
      file: layer?.file ?? file,
      line: layer?.lines.backend ?? 0,
      message,
      consequence: 'Your locker is not used',
    },
  ];
}

function unusedActionNotes(settings: Settings): string[] {
  return ACTION_SLOTS.flatMap((slot: ActionSlot): string[] => {
    const [timeout, command, resume] = [
      `idle_${slot}_timeout`,
      `idle_${slot}_command`,
      `idle_${slot}_resume`,
    ] as const;
    if (settings[command]) return settings[timeout] ? [] : [`${command} never runs, because ${timeout} is 0`];
    return settings[resume] ? [`${resume} never runs, because ${command} is empty`] : [];
  });
}

/** Reads the configuration once, and never throws. What cannot be read keeps its value from `previous`. */
export function loadConfig(options: LoadOptions, previous?: Loaded): Loaded {
  const source = chooseSource(options);
  const layers = [...source.defaults, source.file].map(
    (file: string): Layer => loadLayer(file, source, layerOf(previous, file)),
  );
  const chosen = layers.map((layer: Layer): Partial<Settings> => layer.values);
  const sections = layers.map((layer: Layer): StepSections => layer.keptSteps);
  const named = resolveSteps(sections, previous?.settings.steps);
  const settings = withDefaults(Object.assign({ steps: named.steps }, ...chosen, options.overrides));
  const found = [...layers.flatMap((layer: Layer): readonly Problem[] => layer.problems), ...named.problems];
  const problems = [
    ...withConsequences(found, { dialect: source.dialect, layers, settings, fates: named.fates }),
    ...customBackendProblems(settings, layers, source.file),
  ];
  const notes = [
    ...source.notes,
    ...layers.flatMap((layer: Layer): readonly string[] => layer.notes),
    ...unusedActionNotes(settings),
  ];
  return { file: source.file, settings, problems, notes, source, layers };
}
