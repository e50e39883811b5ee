// Keeps the unit's pause before a restart short for a daemon that works.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { log } from '../../common/log.ts';
import { stateFolder } from '../../common/paths.ts';
import { messageOf } from '../../common/text.ts';
import { paceRestarts } from '../../core/restart/back-off.ts';
import type { Bus } from '../bus/client.ts';
import { forgetRestarts } from './manager.ts';

const file = (): string => join(stateFolder(), 'starts');

function readStarts(): number[] {
  try {
    return readFileSync(file(), 'utf8').split(' ').map(Number);
  } catch {
    return [];
  }
}

export function countWorkingStart(bus: Bus): void {
  const { starts, forgetAfterMs } = paceRestarts(readStarts(), Date.now());
  const logFailure = (error: unknown): void =>
    log.debug(`Cannot reset the restart count: ${messageOf(error)}`);
  const forget = (): void => void forgetRestarts(bus).catch(logFailure);
  if (forgetAfterMs === 0) forget();
  else setTimeout(forget, forgetAfterMs);
  try {
    mkdirSync(stateFolder(), { recursive: true, mode: 0o700 });
    writeFileSync(file(), starts.join(' '));
  } catch (error) {
    logFailure(error);
  }
}
