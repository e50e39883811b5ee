// Starts a locker up to its request for the lock. native/trial/main.cpp says why that never locks.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { nativeFile, runtimeDir } from '../common/paths.ts';
import { messageOf } from '../common/text.ts';
import { atMost } from '../common/timing.ts';
import { HUNG_MS } from '../core/lock/attempts.ts';
import type { Command } from './direct-command.ts';
import type { Status } from './keeper/endings.ts';

/** As long as the daemon waits for a locker to ask. */
export const TRIAL_LIMIT_MS = HUNG_MS.usual;
const KEPT_OUTPUT = 4096;
/** A process that could not be killed may keep the pipes open. */
const LAST_OUTPUT_MS = 1000;

export type TrialResult =
  | { outcome: 'asked'; ms: number }
  | { outcome: 'failed'; status: Status; output: string }
  | { outcome: 'hung'; output: string }
  /** The trial itself broke down, which says nothing of the locker. */
  | { outcome: 'skipped'; why: string };

function resultOf(line: string, output: string): TrialResult {
  const [verb, ...words] = line.trim().split(' ');
  const [first = 0, second = 0] = words.map(Number);
  if (verb === 'asked') return { outcome: 'asked', ms: first };
  if (verb === 'exited') return { outcome: 'failed', status: { code: first, signal: second }, output };
  if (verb === 'hung') return { outcome: 'hung', output };
  return { outcome: 'skipped', why: verb ? `its helper ${words.join(' ')}` : 'the trial was cut short' };
}

export async function runTrial(
  { argv, variables, blocksTerm }: Command,
  compositorSocket: string,
  env: NodeJS.ProcessEnv,
): Promise<TrialResult> {
  const site = [
    nativeFile('screenlock-witness'),
    compositorSocket,
    join(runtimeDir(env), 'screenlock-trial-'),
  ];
  const terms = [String(TRIAL_LIMIT_MS), blocksTerm ? 'blocked' : 'open'];
  let [line, output] = ['', ''];
  try {
    // Detached, so that whatever kills our process group leaves it to clean up.
    const trial = spawn(nativeFile('screenlock-trial'), [...site, ...terms, ...argv], {
      env: { ...env, ...variables },
      stdio: ['ignore', 'pipe', 'pipe'],
      detached: true,
    });
    trial.stdout.setEncoding('utf8').on('data', (text: string) => {
      line += text;
    });
    trial.stderr.setEncoding('utf8').on('data', (text: string) => {
      // A complaint about an option comes first, and a crash comes last.
      output += text;
      if (output.length > 2 * KEPT_OUTPUT) output = output.slice(0, KEPT_OUTPUT) + output.slice(-KEPT_OUTPUT);
    });
    const closed = new Promise((resolve) => trial.on('close', resolve));
    await once(trial, 'exit');
    await atMost(LAST_OUTPUT_MS, closed);
  } catch (error) {
    return { outcome: 'skipped', why: messageOf(error) };
  }
  return resultOf(line, output);
}
