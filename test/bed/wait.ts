import { setTimeout as delay } from 'node:timers/promises';

export { delay };

/** How long anything may take. Generous, since several beds share the processor. */
export const patience = { ms: Number(process.env.BED_TIMEOUT_MS ?? 60_000) };

/** The machine is gone, so no wait can succeed. */
export class MachineEnded extends Error {}

/** Polls until `probe` gives a value that `accept` takes (by default, a truthy one). A throw means "not yet". */
export async function waitFor<T>(
  what: string,
  probe: () => T | Promise<T>,
  accept: (value: T) => unknown = Boolean,
  timeout = patience.ms,
): Promise<NonNullable<T>> {
  const deadline = Date.now() + timeout;
  for (let pause = 20; ; pause = Math.min(pause * 1.5, 250)) {
    let last: string;
    try {
      const value = await probe();
      if (accept(value)) return value as NonNullable<T>;
      last = JSON.stringify(value);
    } catch (error) {
      if (error instanceof MachineEnded) throw error;
      last = String(error);
    }
    if (Date.now() > deadline) throw new Error(`Waited ${timeout / 1000} s for ${what}; last saw: ${last}`);
    await delay(pause);
  }
}
