import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Desktop } from '../../bed/desktop.ts';
import { CHECKOUT } from '../../bed/host.ts';

/** Writes the units that a release installed, for today's daemon. The first release had only the service. */
export async function writeReleasedUnit(desktop: Desktop, release = 'bdad250'): Promise<void> {
  const folder = join(CHECKOUT, 'test/fixtures/released', release, 'units');
  for (const name of readdirSync(folder))
    await desktop.write(`.config/systemd/user/${name}`, readFileSync(join(folder, name)));
  await desktop.user('systemctl --user daemon-reload', { as: 'ssh' });
}
