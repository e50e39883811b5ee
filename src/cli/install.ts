import { existsSync, lstatSync, mkdirSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Compositor, findCompositor } from '../adapters/compositor/discovery.ts';
import { ensureNative } from '../adapters/native-build.ts';
import { packageRoot } from '../common/paths.ts';
import { UNIT } from '../common/product.ts';
import { withDaemon } from './daemon-client.ts';
import { gatherFacts } from './doctor/facts.ts';
import { diagnose } from './doctor/index.ts';
import { inForce } from './in-force.ts';
import { isOurUnit, renderUnit, UNIT_MARK, unitTemplate } from './unit.ts';
import { type Manager, requireManager, systemctl } from './user-manager.ts';
import { installWayfire } from './wayfire/plugin.ts';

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

/** Whether the service works is left to the doctor, who can say why not. */
function start(compositor: Compositor | null): void {
  if (!compositor) {
    systemctl('try-restart', UNIT);
    console.log('No desktop is running, so it will start with the next one.');
    return;
  }
  systemctl('set-environment', `WAYLAND_DISPLAY=${compositor.display}`);
  if (process.env.WAYFIRE_CONFIG_FILE) systemctl('import-environment', 'WAYFIRE_CONFIG_FILE');
  try {
    systemctl('restart', UNIT);
    console.log('Started it.');
  } catch {
    console.log('It did not start.');
  }
}

export async function install({ wayfire }: { wayfire?: boolean }): Promise<number> {
  const manager = await withDaemon(requireManager);
  ensureNative();
  const wayfireLines = installWayfire({ env: process.env, wanted: wayfire });
  placeUnit(manager);
  start(findCompositor(process.env, { scan: true }));
  for (const line of wayfireLines) console.log(line);
  const facts = await gatherFacts();
  console.log(`\n${inForce(facts)}\n`);
  return diagnose(facts);
}
