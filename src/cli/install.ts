import { existsSync, lstatSync, mkdirSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Compositor, findCompositor } from '../adapters/compositor/discovery.ts';
import { ensureNative } from '../adapters/native-build.ts';
import { packageRoot } from '../common/paths.ts';
import { UNIT, WATCH_UNIT } from '../common/product.ts';
import { withDaemon } from './daemon-client.ts';
import { gatherFacts } from './doctor/facts.ts';
import { diagnose } from './doctor/index.ts';
import { prepareConfig } from './first-run.ts';
import { inForce } from './in-force.ts';
import { installShellHelp } from './shell-help.ts';
import { isOurUnit, UNITS, unitText } from './unit.ts';
import { type Manager, ownFileOf, requireManager, systemctl } from './user-manager.ts';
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

function placeUnits(manager: Manager): void {
  const installation = { node: process.execPath, root: packageRoot(), systemdVersion: manager.version };
  const packaged = packagedUnit(manager);
  for (const name of UNITS) {
    const file = ownFileOf(name, manager);
    const text = packaged ? '' : unitText(name, installation);
    clearAway(file);
    if (packaged) continue;
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  }
  // Not `enable`, which would keep a link to the unit that was there before.
  systemctl('reenable', UNIT);
  systemctl('restart', WATCH_UNIT);
  console.log(`Enabled ${packaged ?? manager.ownUnitFile}`);
}

/** Whether the service works is left to the doctor, who can say why not. */
function start(compositor: Compositor | null): void {
  if (!compositor || compositor.exemption) {
    systemctl('try-restart', UNIT);
    console.log(
      `No desktop ${compositor ? 'that needs it ' : ''}is running, so it will start with the next one.`,
    );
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
  for (const line of installShellHelp(process.env)) console.log(line);
  const wayfireLines = installWayfire({ env: process.env, wanted: wayfire });
  placeUnits(manager);
  start(findCompositor(process.env, { scan: true }));
  for (const line of wayfireLines) console.log(line);
  const found = await gatherFacts();
  const facts = (await prepareConfig(found)) ? await gatherFacts() : found;
  console.log(`\n${inForce(facts)}\n`);
  return diagnose(facts);
}
