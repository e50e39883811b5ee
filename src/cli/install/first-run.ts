// What `install` does for a user who has no settings, or no idle steps, yet.
import { lstatSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { createInterface } from 'node:readline';
import { hasBattery } from '../../adapters/power/supplies.ts';
import { homeDir } from '../../common/paths.ts';
import { messageOf, printable } from '../../common/text.ts';
import { NO_IDLE_LOCK } from '../../config/consequences.ts';
import { readIniValue } from '../../config/file.ts';
import { readLayer } from '../../config/layer.ts';
import { type Loaded, layerOf, loadConfig } from '../../config/load.ts';
import { recommendedSteps, STARTER_CONFIG } from '../../config/starter.ts';
import { resolveSteps } from '../../config/steps.ts';
import { stepsOf } from '../../core/idle/steps.ts';
import { DotfileError } from '../../dotfiles/place.ts';
import { discover, runningIdleDaemons } from '../../import/read/discovery.ts';
import type { Facts } from '../doctor/facts.ts';
import { editableText, withSections, writeWithBackup } from '../import/config-write.ts';
import { importSetUp } from '../import/index.ts';
import { PLUGIN } from '../wayfire/system.ts';
import { stepLines } from './in-force.ts';

/** Returns the message for the user, if any. */
function writeStarterConfig({ source: { file, dialect, required } }: Loaded): string | undefined {
  try {
    // Even a dangling link is the user's, and is left alone.
    if (dialect !== 'keyfile' || required || lstatSync(file, { throwIfNoEntry: false })) return undefined;
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, STARTER_CONFIG, { flag: 'wx' });
    return `Wrote ${file}, in which every setting is commented out.`;
  } catch (error) {
    return `No config was written, and none is needed: ${messageOf(error)}`;
  }
}

function hasOwnSettings(config: Loaded): boolean {
  const layer = layerOf(config, config.file);
  return layer !== undefined && Object.keys(layer.lines).length + layer.steps.size > 0;
}

/** A step with a mistake counts too. */
function hasSteps({ settings, layers, problems }: Loaded): boolean {
  return (
    stepsOf(settings).length > 0 ||
    layers.some(({ steps }) => steps.size > 0) ||
    problems.some(({ consequence }) => consequence.startsWith(NO_IDLE_LOCK))
  );
}

/** With no desktop running, the next may be Wayfire, where a new config.ini would hide the settings in wayfire.ini. */
export function configOfNextLogin({ config, compositor, env }: Facts): Loaded {
  if (compositor || config.source.required || hasOwnSettings(config) || hasSteps(config)) return config;
  const wayfire = loadConfig({ env, wayfire: true });
  const hasPlugin = readIniValue(wayfire.file, 'wayfire', 'core', 'plugins')?.includes(PLUGIN);
  return hasPlugin || hasOwnSettings(wayfire) ? wayfire : config;
}

function idleDaemonInUse(env: NodeJS.ProcessEnv): string | undefined {
  try {
    return discover(env, runningIdleDaemons(homeDir(env)))?.program;
  } catch (error) {
    if (!(error instanceof DotfileError)) throw error;
    console.log(printable(`Cannot search for a swayidle or hypridle set-up: ${messageOf(error)}`));
    return undefined;
  }
}

async function offerImport(program: string, { source }: Loaded): Promise<void> {
  console.log(`\nFound a ${program} set-up.`);
  if (await agrees('Import its timeouts and commands now?')) {
    // Outside Wayfire, only the service knows which file that reads.
    const WAYFIRE_CONFIG_FILE = source.dialect === 'wayfire' ? source.file : undefined;
    importSetUp({ write: true }, { ...process.env, WAYFIRE_CONFIG_FILE });
    return;
  }
  console.log('  To see it as a config: screenlockctl import');
  console.log('  To carry it over:      screenlockctl import --write');
}

/** Returns whether the write worked. The steps go at the end, and the rest of the file stays as it is. */
function writeSteps({ file, source: { dialect } }: Loaded, steps: string): boolean {
  try {
    const before = editableText(file) || (dialect === 'keyfile' ? STARTER_CONFIG : '');
    const backup = writeWithBackup(file, withSections(before, steps));
    const kept = backup ? ` The earlier one is now ${backup}.` : '';
    console.log(printable(`Wrote the recommended steps to ${file}.${kept}`));
    return true;
  } catch (error) {
    console.error(printable(`screenlockctl: no steps were written: ${messageOf(error)}`));
    console.error(`To add them yourself:\n\n${steps}`);
    return false;
  }
}

function wantsSteps({ file, source: { dialect } }: Loaded, text: string): Promise<boolean> {
  const { steps } = resolveSteps([readLayer(file, text, dialect).steps]);
  console.log(
    ['\nNothing locks the screen when you are away. Recommended steps:', ...stepLines(steps)].join('\n'),
  );
  return agrees(printable(`Add them to ${file}?`));
}

/** Returns whether all that was asked for has been done. */
export async function prepareConfig(config: Loaded, recommended: boolean): Promise<boolean> {
  if (hasSteps(config)) {
    if (recommended) console.log('The config has idle steps already, so none were added.');
    return true;
  }
  const steps = recommendedSteps(config.source.dialect, hasBattery());
  const rival = recommended ? undefined : idleDaemonInUse(process.env);
  if (recommended || (!rival && isAtTerminal() && (await wantsSteps(config, steps))))
    return writeSteps(config, steps);
  if (rival && !config.source.required && !hasOwnSettings(config)) await offerImport(rival, config);
  const outcome = writeStarterConfig(config);
  if (outcome) console.log(printable(outcome));
  return true;
}

// Asks before `install` changes a file of the user's.

function isAtTerminal(): boolean {
  return process.stdin.isTTY && process.stdout.isTTY;
}

/** Without a terminal, at the end of the input and on Ctrl+C, the answer is no. */
export function agrees(question: string): Promise<boolean> {
  if (!isAtTerminal() || process.stdin.readableEnded) return Promise.resolve(false);
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  return new Promise((resolve) => {
    terminal.on('close', () => resolve(false));
    terminal.question(`${question} [y/N] `, (answer) => {
      resolve(/^y(es)?$/i.test(answer.trim()));
      terminal.close();
    });
  });
}
