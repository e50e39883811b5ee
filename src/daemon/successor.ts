// Outside the unit nothing restarts the daemon, so one whose compositor ends locked leaves a successor behind.
import { spawn } from 'node:child_process';
import type { Compositor } from '../adapters/compositor/discovery.ts';
import { log } from '../common/log.ts';

const VARIABLE = 'SCREENLOCK_SUCCEEDS';

/** How long a successor waits. It must not linger after a logout. */
export const RETURN_WITHIN_MS = 60_000;

export function leaveSuccessor({ start }: Compositor): void {
  const env = { ...process.env, [VARIABLE]: String(start) };
  const args = [...process.execArgv, ...process.argv.slice(1)];
  const { pid } = spawn(process.execPath, args, { env, detached: true, stdio: ['ignore', 1, 2] });
  if (pid) log.info(`Process ${pid} will lock the compositor if it returns within a minute`);
  else log.error('Cannot start a successor, so the compositor will be unlocked if it returns');
}

/** In a successor, the start of the compositor that has ended. Only the first call tells. */
export function takePredecessor(): number | undefined {
  const start = process.env[VARIABLE];
  delete process.env[VARIABLE];
  return start === undefined ? undefined : Number(start);
}
