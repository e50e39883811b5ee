// The `test` of the desktop tests. Each worker boots one container, and each test gets a new login in it.
import { test as plainTest } from 'vitest';
import { bootContainer } from './container.ts';
import { Desktop, type DesktopOptions } from './desktop.ts';
import type { Machine } from './machine.ts';

export { expect } from 'vitest';
export { delay, waitFor } from './wait.ts';

interface StartOptions extends DesktopOptions {
  /** Throws the machine away after the test. For tests that change /usr, /etc or system services. */
  disposable?: boolean;
}

interface Fixtures {
  /** A desktop with options. */
  start: (options?: StartOptions) => Promise<Desktop>;
  /** sway, with graphical-session.target reached and the daemon not yet started. */
  desktop: Desktop;
}

async function report(desktop: Desktop): Promise<string> {
  const parts = [
    desktop.daemon.log('short-precise'),
    desktop.root('ps -u 1000 -o pid,ppid,state,args --forest || true'),
  ];
  const [log, processes] = await Promise.all(parts.map((part) => part.catch(String)));
  return `The daemon's log:\n${log?.slice(-20_000)}\nThe user's processes:\n${processes}`;
}

export function testOn(boot: () => Promise<Machine>) {
  let machine: Machine | undefined;
  return plainTest.extend<Fixtures>({
    start: async ({ task }, use) => {
      let desktop: Desktop | undefined;
      let spoiled = false;
      await use(async (options = {}) => {
        spoiled ||= options.disposable === true;
        machine ??= await boot();
        desktop = await Desktop.start(machine, options);
        return desktop;
      });
      const failed = task.result?.state === 'fail';
      if (failed && desktop) console.error(await report(desktop));
      if (failed || spoiled) {
        await machine?.stop();
        machine = undefined;
      }
    },
    desktop: async ({ start }, use) => use(await start()),
  });
}

export const test = testOn(bootContainer);
