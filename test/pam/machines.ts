// Machines with some lockers and PAM services, and what the product chooses on them.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { NAME } from '../../src/common/product.ts';
import { withDefaults } from '../../src/config/schema.ts';
import { chooseBackends, type Installed, pamOf, withPamLent } from '../../src/core/choice/backend.ts';
import { type Locker, PROGRAMS } from '../../src/core/choice/locker-table.ts';
import type { Settings } from '../../src/core/settings.ts';
import { inspectService } from '../../src/lockers/pam/inspect.ts';
import { type Files, pamFiles, readerOf, writeFiles } from './stacks.ts';

export interface Machine {
  files: Files;
  lockers: Locker[];
  configured?: Locker[];
  settings?: Partial<Settings>;
  /** Other facts about the lockers. */
  more?: Partial<Record<Locker, Partial<Installed>>>;
}

/** `fallback` is always the default. */
export const machines: fc.Arbitrary<Machine> = fc.record({
  files: fc
    .tuple(pamFiles([...PROGRAMS, NAME, 'login']), fc.subarray([...PROGRAMS, NAME], { maxLength: 2 }))
    .map(([files, gone]) =>
      Object.fromEntries(Object.entries(files).filter(([name]) => !gone.includes(name))),
    ),
  lockers: fc.subarray(PROGRAMS, { minLength: 1 }),
  configured: fc.subarray(PROGRAMS, { maxLength: 1 }),
  settings: fc.constantFrom<Partial<Settings>[]>(
    {},
    {},
    { backend: 'swaylock' },
    { backend: 'gtklock' },
    { backend: 'swaylock', backend_command: 'lock.sh' },
    { backend: 'custom', backend_command: 'lock.sh' },
    { backend: 'gdm' },
  ),
});

export function chooseOn({ files, lockers, configured = [], settings = {}, more = {} }: Machine) {
  const folder = mkdtempSync(join(tmpdir(), 'screenlock-pam-'));
  writeFiles(folder, files);
  const reader = readerOf(folder);
  const found = [...PROGRAMS, 'builtin' as const].map((locker) => ({
    locker,
    path: locker === 'builtin' || lockers.includes(locker) ? locker : null,
    pam: (locker === 'builtin' ? [NAME, 'login'] : [locker]).map((name) => inspectService(name, reader)),
    version: [9, 0] as const,
    hasUserConfig: configured.includes(locker),
    ...more[locker],
  }));
  rmSync(folder, { recursive: true });
  const choice = chooseBackends(found, withDefaults(settings));
  const installed = withPamLent(found, choice.lent).filter(({ path }) => path !== null);
  /** The services that may check the password during a lock. */
  const asked = choice.backends.flatMap((name) =>
    installed.filter(({ locker }) => locker === name).map(pamOf),
  );
  return { choice, found, asked };
}
