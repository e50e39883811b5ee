// Watches for the exit of a process that is not our child.
import { log } from '../../common/log.ts';
import { messageOf } from '../../common/text.ts';
import { addon, type ExitWatch } from '../native/addon.ts';
import { isAlive, type ProcessId, socketsOf, soon, zombieStatus } from '../system/processes.ts';

/** `error` is an exit code other than 0, and `killed` any signal. */
export type ExitKind = 'success' | 'error' | 'killed' | 'unknown';

const SIGNAL_BITS = 0x7f;

let tellsExit: boolean | undefined;

export function kernelTellsExit(): boolean {
  tellsExit ??= addon().kernelTellsExit();
  return tellsExit;
}

function endingOf(waitStatus: number | null): ExitKind {
  if (waitStatus === null) return 'unknown';
  if (waitStatus === 0) return 'success';
  return waitStatus & SIGNAL_BITS ? 'killed' : 'error';
}

/** Gives the function that ends the watch, or null if the process is gone or cannot be watched. */
export function watchEnding(id: ProcessId, ended: (ending: ExitKind) => void): (() => void) | null {
  const isOpenToUs = socketsOf(id.pid) !== null;
  let watch: ExitWatch | null = null;
  const stop = (): void => {
    watch?.close();
    watch = null;
  };
  // The pidfd has the status once the parent has reaped the process, which some parents never do.
  const status = (): number | null => {
    const unreaped = zombieStatus(id);
    return watch?.status() ?? (unreaped === 0 && !isOpenToUs ? null : unreaped);
  };
  const report = async (): Promise<void> => {
    const ending = endingOf(kernelTellsExit() ? await soon(status) : null);
    if (!watch) return;
    stop();
    ended(ending);
  };
  try {
    watch = new (addon().ExitWatch)(id.pid, report);
  } catch (error) {
    if (isAlive(id)) log.warn(`The holder of the lock is not watched: ${messageOf(error)}`);
    return null;
  }
  // The pid may have come to mean another process before it was opened.
  if (isAlive(id) || zombieStatus(id) !== null) return stop;
  stop();
  return null;
}
