import { existsSync, lstatSync, mkdirSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Bus } from '../adapters/bus.ts';
import { ensureNative } from '../native-build.ts';
import { packageRoot, UNIT } from '../paths.ts';
import { withDaemon } from './daemon-client.ts';
import { isOurUnit, renderUnit, UNIT_MARK, unitTemplate } from './unit.ts';
import { type Manager, requireManager, systemctl } from './user-manager.ts';

/** The unit that came with a distribution's package. A copy of it would outlive the package. */
function packagedUnit(manager: Manager): string | undefined {
  const file = join(packageRoot(), '..', 'systemd', 'user', UNIT);
  return manager.unitFolders.includes(dirname(file)) && existsSync(file) ? file : undefined;
}

function clearAway(file: string): void {
  if (!lstatSync(file, { throwIfNoEntry: false })) return;
  const maskOrDeadLink = !existsSync(file) || realpathSync(file) === '/dev/null';
  if (maskOrDeadLink || isOurUnit(file)) {
    rmSync(file);
  } else {
    renameSync(file, `${file}.bak`);
    console.log(`Kept the unit that was there as ${file}.bak`);
  }
}

function placeUnit(manager: Manager): void {
  const installation = { node: process.execPath, root: packageRoot(), systemdVersion: manager.version };
  const packaged = packagedUnit(manager);
  const text = packaged ? '' : `${UNIT_MARK}\n${renderUnit(unitTemplate(packageRoot()), installation)}`;
  clearAway(manager.ownUnitFile);
  if (!packaged) {
    mkdirSync(dirname(manager.ownUnitFile), { recursive: true });
    writeFileSync(manager.ownUnitFile, text);
  }
  // Not `enable`, which would keep a link to the unit that was there before.
  systemctl('reenable', UNIT);
  console.log(`Enabled ${packaged ?? manager.ownUnitFile}`);
}

export async function install(_options: { wayfire?: boolean }): Promise<number> {
  const manager = await withDaemon((bus: Bus) => requireManager(bus));
  ensureNative();
  placeUnit(manager);
  systemctl('restart', UNIT);
  return 0;
}
