// Times taken from the daemon's own log, so that the test's polling is no part of them.
// They are reported and never asserted, since they depend on the machine.
import type { Desktop } from '../../bed/desktop.ts';

/** For each log line that matches `from`, the milliseconds until a locker next confirmed. */
export async function msUntilLocked(desktop: Desktop, from: RegExp): Promise<number[]> {
  const lines = (await desktop.daemon.log('short-unix')).split('\n');
  return lines.flatMap((line, index) => {
    const locked = from.test(line) && lines.slice(index).find((later) => later.includes('Locked by '));
    return locked ? [1000 * (Number.parseFloat(locked) - Number.parseFloat(line))] : [];
  });
}
