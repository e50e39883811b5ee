import { resolve } from 'node:path';
import { findCompositor } from '../../adapters/compositor/discovery.ts';
import { hasNative } from '../../adapters/native/build.ts';
import { homeDir } from '../../common/paths.ts';
import { messageOf, printable } from '../../common/text.ts';
import { describeProblem } from '../../config/load.ts';
import { chooseSource, type Source } from '../../config/source.ts';
import { Reading } from '../../dotfiles/reading.ts';
import { discover, type Running, runningIdleDaemons } from '../../import/read/discovery.ts';
import { type Found, readSetUpFile } from '../../import/read/formats.ts';
import { planFor } from '../../import/translate/plan.ts';
import { lockSummary, lockWarning, settingsIn } from '../../import/write/lock-summary.ts';
import { changedKeys, merged } from '../../import/write/merge.ts';
import { NEW_SLEEP_LOCK, render } from '../../import/write/render.ts';
import { turnOffAdvice } from './advice.ts';
import { editableText, ManagedElsewhere, writeWithBackup } from './config-write.ts';

export interface ImportOptions {
  readonly file?: string | undefined;
  readonly write?: boolean | undefined;
}

function find(file: string | undefined, running: readonly Running[], env: NodeJS.ProcessEnv): Found {
  const reading = new Reading(env);
  const found = file === undefined ? discover(env, running) : readSetUpFile(resolve(file), reading);
  if (found) return found;
  for (const note of reading.notes) console.error(printable(describeProblem(note)));
  if (file !== undefined)
    throw new Error(
      `found no set-up of swayidle or hypridle in ${file}; import while the daemon runs, and name no file`,
    );
  throw new Error(
    'found no swayidle or hypridle set-up; import while it runs, or name the file that has it: screenlockctl import FILE',
  );
}

function configInUse(env: NodeJS.ProcessEnv): Source {
  const compositor = hasNative() ? findCompositor(env, { scan: true }) : undefined;
  return chooseSource({ env, compositor: compositor ?? undefined });
}

function save(before: string, text: string, { file, dialect }: Source): string[] {
  if (text === before) return [`${file} has these settings already.`];
  const backup = writeWithBackup(file, text);
  return [
    backup ? `Wrote ${file}. The earlier one is now ${backup}.` : `Wrote ${file}.`,
    ...changedKeys(before, text, dialect).map((change) => `  ${change}`),
  ];
}

function run({ file, write }: ImportOptions, env: NodeJS.ProcessEnv): void {
  const running = runningIdleDaemons(homeDir(env));
  const found = find(file, running, env);
  const plan = planFor(found.setUp, found.reading);
  const source = configInUse(env);
  const before = write ? editableText(source.file) : '';
  const text = write ? merged(before, plan, found, source.dialect) : render(plan, found, source.dialect);
  const settings = settingsIn(text, source.dialect);

  const warning = lockWarning(settings, plan, found);
  if (warning) console.error(printable(warning));
  for (const note of found.reading.notes) console.error(printable(describeProblem(note)));
  if (plan.general.length + plan.steps.length === 0 && !plan.lockedBeforeSleep)
    throw new Error(`this ${found.program} set-up has nothing to import`);
  if (!plan.lockedBeforeSleep && settings.lock_on_sleep) console.error(NEW_SLEEP_LOCK);
  if (!write) {
    console.log(text.trimEnd());
    console.error(lockSummary(settings).map(printable).join('\n'));
    return;
  }
  const saved = save(before, text, source);
  const advice = warning ? [`Keep ${found.program} for now. ${warning}`] : turnOffAdvice(found, running, env);
  console.log([...saved, ...advice, ...lockSummary(settings)].map(printable).join('\n'));
}

/** Prints or writes the config for a swayidle or hypridle set-up, and returns the exit code. */
export function importSetUp(options: ImportOptions, env: NodeJS.ProcessEnv = process.env): number {
  try {
    run(options, env);
    return 0;
  } catch (error) {
    if (error instanceof TypeError) throw error;
    const advice =
      error instanceof ManagedElsewhere
        ? `. Print the settings with "screenlockctl import", and add them to ${error.owner}`
        : '';
    console.error(`screenlockctl: ${printable(messageOf(error))}${advice}`);
    return 1;
  }
}
