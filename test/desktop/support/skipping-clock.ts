// Lets a long limit pass without waiting for it.
import type { UnitOptions } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { compileLibrary } from './prompt.ts';

/** The daemon and the programs that it starts get a clock that `skipHalfAMinute` puts forward. */
export async function withSkippingClock(desktop: Desktop, unit: UnitOptions = {}): Promise<UnitOptions> {
  const library = await compileLibrary(desktop, 'skipping-clock');
  return { ...unit, service: `${unit.service ?? ''}\nEnvironment=LD_PRELOAD=${library}` };
}

/** For this process alone. */
export function skipHalfAMinute(desktop: Desktop, pid: number): Promise<void> {
  return desktop.kill(pid, 'URG');
}

export async function skipDaemonsHalfAMinute(desktop: Desktop): Promise<void> {
  await skipHalfAMinute(desktop, await desktop.daemon.pid());
  // Any of its threads may take the signal, so its timers need something to wake them.
  await desktop.daemon.status();
}
