// Everything that the checks judge, gathered once and without locking the screen.
import { Bus } from '../../adapters/bus/client.ts';
import { type Compositor, findCompositor } from '../../adapters/compositor/discovery.ts';
import { commandEnvironment } from '../../adapters/compositor/environment.ts';
import { abilitiesOf, traitsOf } from '../../adapters/compositor/traits.ts';
import { connectWayland } from '../../adapters/compositor/wayland.ts';
import { whyNoManager } from '../../adapters/logind/greeters.ts';
import { findNativeProblem } from '../../adapters/native/build.ts';
import { type Loaded, loadConfig } from '../../config/load.ts';
import { type Choice, chooseBackends, type Installed, withPamLent } from '../../core/choice/backend.ts';
import type { Abilities } from '../../core/problems/unsupported.ts';
import { isGreeter } from '../../core/settings.ts';
import type { Traits } from '../../core/turn.ts';
import { askVersions, findInstalledLockers } from '../../lockers/installed.ts';
import { type Manager, readManager } from '../install/user-manager.ts';
import { askDaemon, type Daemon, type Launch, launchOf } from './daemon-facts.ts';
import { type Hyprland, readHyprland } from './hyprland-facts.ts';
import { type Logind, readLogind } from './logind-facts.ts';

const COMPOSITOR_TIMEOUT_MS = 5000;

export interface Facts extends Launch {
  nativeProblem: string | null;
  /** Null also when the native parts, which find it, are missing. */
  compositor: Compositor | null;
  /** These two are null if the compositor does not answer. */
  abilities: Abilities | null;
  traits: Traits | null;
  hyprland: Hyprland | null;
  manager: Manager | null;
  daemon: Daemon;
  /** Null if logind does not answer. */
  logind: Logind | null;
  config: Loaded;
  /** What the daemon gives to lockers. */
  lockerEnv: NodeJS.ProcessEnv;
  installed: Installed[];
  choice: Choice;
  /** Why the chosen greeter would not come. */
  greeterProblem: string | null;
}

async function askCompositor(
  compositor: Compositor,
): Promise<{ abilities: Abilities; traits: Traits } | null> {
  const silence = new Promise<null>((resolve) => setTimeout(resolve, COMPOSITOR_TIMEOUT_MS, null).unref());
  const wayland = await Promise.race([connectWayland(compositor.socket, {}).catch(() => null), silence]);
  if (!wayland) return null;
  const abilities = abilitiesOf(compositor, wayland);
  const traits = await traitsOf(compositor.name, wayland, commandEnvironment(compositor));
  wayland.close();
  return { abilities, traits };
}

async function gatherOver(sessionBus: Bus, systemBus: Bus): Promise<Facts> {
  const nativeProblem = findNativeProblem() ?? null;
  const compositor = nativeProblem ? null : findCompositor(process.env, { scan: true });
  const [manager, daemon, answer] = await Promise.all([
    readManager(sessionBus),
    askDaemon(sessionBus),
    compositor && askCompositor(compositor),
  ]);
  const { env, flags } = launchOf(daemon, manager);
  const config = loadConfig({ ...flags, env, compositor: compositor ?? undefined });
  const lockerEnv = compositor ? commandEnvironment(compositor, env) : env;
  await Promise.all(askVersions(findInstalledLockers(lockerEnv, config.settings), lockerEnv));
  const found = findInstalledLockers(lockerEnv, config.settings);
  const choice = chooseBackends(found, config.settings);
  const { backend, lock_on_sleep } = config.settings;
  const inhibitingPid = lock_on_sleep && daemon.state === 'running' && daemon.status.session ? daemon.pid : 0;
  const logind = await readLogind(systemBus, { compositor, env, inhibitingPid }).catch(() => null);
  return {
    nativeProblem,
    compositor,
    abilities: answer?.abilities ?? null,
    traits: answer?.traits ?? null,
    hyprland: compositor && (await readHyprland(compositor, lockerEnv)),
    manager,
    daemon,
    env,
    flags,
    config,
    lockerEnv,
    installed: withPamLent(found, choice.lent),
    choice,
    logind,
    greeterProblem: isGreeter(backend)
      ? await whyNoManager(systemBus, backend, logind?.session ?? null)
      : null,
  };
}

export async function gatherFacts(): Promise<Facts> {
  const buses = [new Bus('session'), new Bus('system')] as const;
  try {
    return await gatherOver(...buses);
  } finally {
    for (const bus of buses) bus.close();
  }
}
