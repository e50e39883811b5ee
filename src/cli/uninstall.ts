import { existsSync, renameSync, rmSync } from 'node:fs';
import { UNIT } from '../common/product.ts';
import { retireKeepers } from '../lockers/retire.ts';
import { withDaemon } from './daemon-client.ts';
import { isOurUnit } from './unit.ts';
import { requireManager, systemctl } from './user-manager.ts';
import { uninstallWayfire } from './wayfire/plugin.ts';

export async function uninstall(): Promise<void> {
  const { unit, ownUnitFile } = await withDaemon(requireManager);
  for (const line of uninstallWayfire({ env: process.env })) console.log(line);
  if (unit.load === 'not-found' || unit.load === 'masked') {
    await retireKeepers();
    console.log(`${UNIT} is not installed.`);
    return;
  }
  systemctl('disable', '--now', UNIT);
  await retireKeepers();
  console.log(`Stopped and disabled ${UNIT}`);
  if (isOurUnit(ownUnitFile)) {
    rmSync(ownUnitFile);
    console.log(`Removed ${ownUnitFile}`);
    if (existsSync(`${ownUnitFile}.bak`)) {
      renameSync(`${ownUnitFile}.bak`, ownUnitFile);
      console.log('Put back the unit that was there before, disabled.');
    }
    systemctl('daemon-reload');
  }
  console.log('Nothing locks the screen from now on. Your config was kept.');
  console.log("If you added a line for it to the compositor's config, take that out.");
}
