import { existsSync, lstatSync, mkdirSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { type Compositor, findCompositor } from '../../adapters/compositor/discovery.ts';
import { ensureNative } from '../../adapters/native/build.ts';
import { packageRoot } from '../../common/paths.ts';
import { UNIT, WATCH_UNIT } from '../../common/product.ts';
import { withDaemon } from '../commands/daemon-client.ts';
import { type Facts, gatherFacts } from '../doctor/facts.ts';
import type { Finding } from '../doctor/finding.ts';
import { diagnose } from '../doctor/index.ts';
import { checkSessionLock } from '../wayfire/checks.ts';
import { configFile, offerPlugins } from '../wayfire/enable.ts';
import { installWayfire, wayfireToSetUp } from '../wayfire/plugin.ts';
import { PLUGIN, type Wayfire } from '../wayfire/system.ts';
import { configOfNextLogin, prepareConfig } from './first-run.ts';
import { inForce } from './in-force.ts';
import { installShellHelp } from './shell-help.ts';
import { isOurUnit, UNITS, unitText } from './units.ts';
import { type Manager, ownFileOf, requireManager, systemctl } from './user-manager.ts';

const PLUGIN_WAIT = { ms: 1000, looks: 6 };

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

/** Runs the verb, and leaves the cause of a failure for the doctor to explain. */
function hasWorked(verb: 'start' | 'restart'): boolean {
  try {
    systemctl(verb, UNIT);
    return true;
  } catch {
    return false;
  }
}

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
  console.log(hasWorked('restart') ? 'Started it.' : 'It did not start.');
}

interface Options {
  wayfire?: boolean;
  recommended?: boolean;
}

/** Wayfire takes a moment to load the plugins that were just enabled, and ours then restarts the service. */
async function factsOnceLoaded(plugins: string[], { manager }: Facts): Promise<Facts> {
  const replacedPid = plugins.includes(PLUGIN) ? manager?.unit.pid : undefined;
  for (let looks = 1; ; looks++) {
    await setTimeout(PLUGIN_WAIT.ms);
    // This returns once a restart that is under way has finished.
    hasWorked('start');
    const facts = await gatherFacts();
    const { daemon, abilities } = facts;
    const isLoaded = abilities?.locks && daemon.state === 'running' && daemon.pid !== replacedPid;
    if (isLoaded || looks === PLUGIN_WAIT.looks) return facts;
  }
}

/** Gives the facts as they are afterwards, and the findings on a Wayfire that the doctor cannot see running. */
async function enableInWayfire(
  wayfire: Wayfire,
  facts: Facts,
  options: Options,
): Promise<[Facts, Finding[]]> {
  const env = { ...facts.env, ...process.env };
  const isRunning = facts.compositor?.name === 'wayfire';
  const hasConfig = existsSync(configFile(env, wayfire));
  const isInUse = isRunning || options.wayfire || (!facts.compositor && hasConfig);
  const isAgreed = isInUse && (options.wayfire || options.recommended);
  const mayAsk = isRunning || !facts.compositor;
  const enabled = await offerPlugins(env, wayfire, isAgreed ? 'given' : mayAsk ? 'ask' : 'none');
  if (isRunning) return [enabled.length > 0 ? await factsOnceLoaded(enabled, facts) : facts, []];
  return [facts, isInUse ? [checkSessionLock(env, wayfire)] : []];
}

export async function install(options: Options): Promise<number> {
  const manager = await withDaemon(requireManager);
  ensureNative();
  for (const line of installShellHelp(process.env)) console.log(line);
  const wayfire = wayfireToSetUp(process.env, options.wayfire);
  const wayfireLines = wayfire ? installWayfire(process.env, wayfire, options.wayfire === true) : [];
  placeUnits(manager);
  start(findCompositor(process.env, { scan: true }));
  for (const line of wayfireLines) console.log(line);
  const started = await gatherFacts();
  const [found, more] = wayfire ? await enableInWayfire(wayfire, started, options) : [started, []];
  const isDone = await prepareConfig(configOfNextLogin(found), options.recommended === true);
  // The report is about the files as they are now.
  const after = await gatherFacts();
  const facts = { ...after, config: configOfNextLogin(after) };
  console.log(`\n${inForce(facts)}\n`);
  return Math.max(diagnose(facts, { more }), isDone ? 0 : 1);
}
