import { resolve } from 'node:path';
import { findCompositor } from '../adapters/compositor/discovery.ts';
import { hasNative } from '../adapters/native-build.ts';
import { homeDir } from '../common/paths.ts';
import { messageOf, printable } from '../common/text.ts';
import { readConfigFile } from '../config/file.ts';
import { describeProblem } from '../config/load.ts';
import { chooseSource, type Source } from '../config/source.ts';
import { Reading } from '../dotfiles/reading.ts';
import { discover, type Running, runningIdleDaemons } from '../import/discovery.ts';
import { type Found, readSetUpFile } from '../import/formats.ts';
import { merged } from '../import/merge.ts';
import { type Plan, planFor } from '../import/plan.ts';
import { NEW_SLEEP_LOCK, render } from '../import/render.ts';
import { turnOffAdvice } from './import-advice.ts';
import { writeWithBackup } from './import-write.ts';

export interface ImportOptions {
  readonly file?: string | undefined;
  readonly write?: boolean | undefined;
}

function find(file: string | undefined, running: readonly Running[], env: NodeJS.ProcessEnv): Found {
  const found = file === undefined ? discover(env, running) : readSetUpFile(resolve(file), new Reading(env));
  if (found) return found;
  if (file !== undefined)
    throw new Error(`${file} neither starts swayidle or hypridle nor is the config of one`);
  throw new Error(
    'found no swayidle or hypridle set-up; name the file that has it: screenlockctl import FILE',
  );
}

function configInUse(env: NodeJS.ProcessEnv): Source {
  const compositor = hasNative() ? findCompositor(env, { scan: true }) : undefined;
  return chooseSource({ env, compositor: compositor ?? undefined });
}

function save(plan: Plan, found: Found, { file, dialect }: Source): string {
  const old = readConfigFile(file);
  if (old.state === 'refused') throw new Error(`${file} is left as it is, because ${old.reason}`);
  const before = old.state === 'read' ? old.text : '';
  if (before.includes('\ufffd')) throw new Error(`${file} is left as it is, because it is not UTF-8 text`);
  const text = merged(before, plan, found, dialect);
  if (text === before) return `${file} has these settings already.`;
  const backup = writeWithBackup(file, text);
  return backup ? `Wrote ${file}. The earlier one is now ${backup}.` : `Wrote ${file}.`;
}

function run({ file, write }: ImportOptions, env: NodeJS.ProcessEnv): void {
  const running = runningIdleDaemons(homeDir(env));
  const found = find(file, running, env);
  const plan = planFor(found.setUp, found.reading);
  for (const remark of found.reading.remarks) console.error(printable(describeProblem(remark)));
  if (plan.general.length + plan.steps.length === 0 && !plan.lockedBeforeSleep)
    throw new Error(`this ${found.program} set-up has nothing to import`);
  if (!plan.lockedBeforeSleep) console.error(NEW_SLEEP_LOCK);
  const source = configInUse(env);
  if (!write) console.log(render(plan, found, source.dialect).trimEnd());
  else
    console.log([save(plan, found, source), ...turnOffAdvice(found, running, env)].map(printable).join('\n'));
}

/** Prints or writes the config for a swayidle or hypridle set-up, and returns the exit code. */
export function importSetUp(options: ImportOptions, env: NodeJS.ProcessEnv = process.env): number {
  try {
    run(options, env);
    return 0;
  } catch (error) {
    if (error instanceof TypeError) throw error;
    console.error(`screenlockctl: ${printable(messageOf(error))}`);
    return 1;
  }
}
