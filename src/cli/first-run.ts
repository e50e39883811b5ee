// What `install` does for a user who has no settings yet.
import { lstatSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { createInterface } from 'node:readline';
import { homeDir } from '../common/paths.ts';
import { messageOf, printable } from '../common/text.ts';
import { type Loaded, layerOf, loadConfig } from '../config/load.ts';
import { STARTER_CONFIG } from '../config/starter.ts';
import { DotfileError } from '../dotfiles/place.ts';
import { discover, runningIdleDaemons } from '../import/read/discovery.ts';
import type { Facts } from './doctor/facts.ts';
import { importSetUp } from './import.ts';

function writeStarterConfig({ source: { file, dialect } }: Loaded): void {
  if (dialect !== 'keyfile') return;
  try {
    // A dead link is the user's too.
    if (lstatSync(file, { throwIfNoEntry: false })) return;
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, STARTER_CONFIG, { flag: 'wx' });
    console.log(printable(`Wrote ${file}, in which every setting is commented out.`));
  } catch (error) {
    console.log(printable(`No config was written, and none is needed: ${messageOf(error)}`));
  }
}

function hasOwnSettings(config: Loaded): boolean {
  const layer = layerOf(config, config.file);
  return layer !== undefined && Object.keys(layer.lines).length + layer.steps.size > 0;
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

/** The end of the input and Ctrl+C count as no. */
function agrees(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  return new Promise((resolve) => {
    terminal.on('close', () => resolve(false));
    terminal.question(`${question} [y/N] `, (answer) => {
      resolve(/^y(es)?$/i.test(answer.trim()));
      terminal.close();
    });
  });
}

async function offerImport({ source }: Loaded): Promise<boolean> {
  const program = idleDaemonInUse(process.env);
  if (!program) return false;
  console.log(`\nFound a ${program} set-up.`);
  const isAtTerminal = process.stdin.isTTY && process.stdout.isTTY;
  if (isAtTerminal && (await agrees('Import its timeouts and commands now?'))) {
    // Outside Wayfire, only the service knows which file that reads.
    const WAYFIRE_CONFIG_FILE = source.dialect === 'wayfire' ? source.file : undefined;
    return importSetUp({ write: true }, { ...process.env, WAYFIRE_CONFIG_FILE }) === 0;
  }
  console.log('  To see it as a config: screenlockctl import');
  console.log('  To carry it over:      screenlockctl import --write');
  return false;
}

/** Tells whether a setting was changed. */
export async function prepareConfig({ config, compositor, env }: Facts): Promise<boolean> {
  // With no desktop to tell, the next one may be Wayfire, and a config.ini would draw the user away from its file.
  const mayApply = compositor ? [config] : [config, loadConfig({ env, wayfire: true })];
  if (config.source.required || mayApply.some(hasOwnSettings)) return false;
  writeStarterConfig(config);
  return offerImport(config);
}
