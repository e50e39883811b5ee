// The `test` of the virtual machine's tests. A worker boots each kind once, and each test gets a new login in it.
import { testOn } from './fixture.ts';
import { Vm } from './vm.ts';
import { patience } from './wait.ts';

export { expect, waitFor } from './fixture.ts';

// An emulated machine takes a minute to show GDM's greeter even on a quiet host.
if (!process.env.BED_TIMEOUT_MS) patience.ms = 300_000;

export const test = testOn(() => Vm.boot({ width: 1024, height: 768, countingClock: false }));

/** Hyprland and its lockers draw with software OpenGL, which by the host's clock takes seconds for each picture. */
export const hyprlandTest = testOn(() => Vm.boot({ width: 400, height: 300, countingClock: true }));
