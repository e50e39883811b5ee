import { type Compositor, findCompositor } from '../../adapters/compositor/discovery.ts';
import { hasNative } from '../../adapters/native/build.ts';
import { printable } from '../../common/text.ts';
import { type Loaded, layerOf, loadConfig } from '../../config/load.ts';
import { describeMistake } from '../../config/problems.ts';
import { KEYS, type Key } from '../../config/schema.ts';
import { stepHeader } from '../../config/step-names.ts';
import { STEP_KEYS, type StepKey } from '../../config/step-schema.ts';
import type { NamedStep } from '../../core/settings.ts';

interface CheckConfigOptions {
  readonly file?: string | undefined;
  readonly json: boolean;
  readonly wayfire: boolean;
}

/** The running compositor, which affects which file the daemon reads. */
function runningCompositor(): Compositor | undefined {
  if (!hasNative()) return undefined;
  return findCompositor(process.env, { scan: true }) ?? undefined;
}

function stepLines(step: NamedStep, { source }: Loaded): string[] {
  const isSet = (key: StepKey): boolean => step[key] !== null && step[key] !== '';
  const lines = STEP_KEYS.filter(isSet).map((key: StepKey): string => `  ${key} = ${step[key] || 'never'}`);
  return ['', stepHeader(source.dialect, step.name), ...lines];
}

function asText(loaded: Loaded): string {
  const { file, settings, problems, notes } = loaded;
  const isAbsent = layerOf(loaded, file)?.text === undefined && problems.length === 0;
  const count = problems.length === 1 ? '1 problem:' : `${problems.length} problems:`;
  const lines = [
    isAbsent ? `${file} does not exist, so the defaults apply:` : `Settings with ${file}:`,
    ...KEYS.map((key: Key): string => `  ${key} = ${settings[key]}`.trimEnd()),
    ...settings.steps.flatMap((step: NamedStep): string[] => stepLines(step, loaded)),
    '',
    ...notes.map((note: string): string => `Note: ${note}`),
    problems.length === 0 ? 'No problems.' : count,
    ...problems.map(describeMistake),
  ];
  return lines.map(printable).join('\n');
}

/** Prints what a daemon started now would make of the configuration, and returns the exit code. */
export function checkConfig({ file, json, wayfire }: CheckConfigOptions): number {
  const loaded = loadConfig({ env: process.env, configFile: file, wayfire, compositor: runningCompositor() });
  const { settings, problems, notes } = loaded;
  const report = { file: loaded.file, dialect: loaded.source.dialect, settings, problems, notes };
  console.log(json ? JSON.stringify(report, null, 2) : asText(loaded));
  return problems.length === 0 ? 0 : 1;
}
