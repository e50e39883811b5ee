import { existsSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { removeOwnNative } from '../../adapters/native/build.ts';
import { cacheFolder } from '../../common/paths.ts';
import { UNIT } from '../../common/product.ts';
import { retireKeepers } from '../../lockers/keeper/link.ts';
import { withDaemon } from '../commands/daemon-client.ts';
import { uninstallWayfire } from '../wayfire/plugin.ts';
import { uninstallShellHelp } from './shell-help.ts';
import { isOurUnit, STARTING_UNITS, UNITS } from './units.ts';
import { type Manager, ownFileOf, requireManager, systemctl } from './user-manager.ts';

function removeUnits(manager: Manager): void {
  const ours = UNITS.map((name) => ownFileOf(name, manager)).filter(isOurUnit);
  for (const file of ours) {
    rmSync(file);
    console.log(`Removed ${file}`);
    if (!existsSync(`${file}.bak`)) continue;
    renameSync(`${file}.bak`, file);
    console.log('Put back the unit that was there before, disabled.');
  }
  if (ours.length > 0) systemctl('daemon-reload');
}

/** An installation by an earlier release has only the service. */
function turnOffStartingUnits({ unitFolders }: Manager): void {
  const present = STARTING_UNITS.filter((name) =>
    unitFolders.some((folder) => existsSync(join(folder, name))),
  );
  if (present.length > 0) systemctl('disable', '--now', ...present);
}

export async function uninstall(): Promise<void> {
  const manager = await withDaemon(requireManager);
  for (const line of uninstallWayfire({ env: process.env })) console.log(line);
  const isInstalled = !['not-found', 'masked'].includes(manager.unit.load);
  // The starting units go first, so that they cannot start the service again.
  turnOffStartingUnits(manager);
  if (isInstalled) systemctl('disable', '--now', UNIT);
  await retireKeepers();
  console.log(isInstalled ? `Stopped and disabled ${UNIT}` : `${UNIT} is not installed.`);
  removeUnits(manager);
  rmSync(cacheFolder(), { recursive: true, force: true });
  for (const line of [...uninstallShellHelp(process.env), ...removeOwnNative()]) console.log(line);
  if (!isInstalled) return;
  console.log('Nothing locks the screen from now on. Your config was kept.');
  console.log("If you added a line for it to the compositor's config, take that out.");
}
