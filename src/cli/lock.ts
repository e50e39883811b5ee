import type { Bus } from '../adapters/bus/client.ts';
import { CONTROL, LOCK_WAIT_MS } from '../adapters/control/interface.ts';
import { withDaemon } from './daemon-client.ts';

export async function lockAndWait(bus: Bus): Promise<void> {
  // Longer than the daemon waits, so that its own explanation arrives.
  await bus.call(CONTROL, 'LockAndWait', '', [], { timeoutMs: LOCK_WAIT_MS + 5000 });
}

export async function lock({ wait }: { wait?: boolean }): Promise<void> {
  await withDaemon<unknown>((bus) => (wait ? lockAndWait(bus) : bus.call(CONTROL, 'Lock')));
}
