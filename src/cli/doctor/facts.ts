// Everything that the checks judge, gathered once and without locking the screen.
import { addon } from '../../adapters/addon.ts';
import { Bus } from '../../adapters/bus/client.ts';
import { type Compositor, findCompositor } from '../../adapters/compositor/discovery.ts';
import { commandEnvironment } from '../../adapters/compositor/environment.ts';
import { connectWayland } from '../../adapters/compositor/wayland.ts';
import { type Loaded, loadConfig } from '../../config/load.ts';
import { type Choice, chooseBackends, type Installed, withPamLent } from '../../core/backend-choice.ts';
import { isGreeter } from '../../core/settings.ts';
import { whyNoManager } from '../../lockers/greeters.ts';
import { askVersions, surveyLockers } from '../../lockers/survey.ts';
import { hasNative } from '../../native-build.ts';
import { messageOf } from '../../text.ts';
import { type Manager, readManager } from '../user-manager.ts';
import { type Daemon, type Launch, launchOf, probeDaemon } from './daemon-facts.ts';
import { type Logind, readLogind } from './logind-facts.ts';

const COMPOSITOR_TIMEOUT_MS = 5000;

export interface Facts extends Launch {
  nativeProblem: string | null;
  /** Null also when the native parts, which find it, are missing. */
  compositor: Compositor | null;
  /** Null if the compositor does not answer. */
  protocols: { lock: boolean; idleVersion: number; outputPower: boolean } | null;
  manager: Manager | null;
  daemon: Daemon;
  /** Null if it does not answer. */
  logind: Logind | null;
  config: Loaded;
  /** What the daemon gives to lockers. */
  lockerEnv: NodeJS.ProcessEnv;
  installed: Installed[];
  choice: Choice;
  /** Why the chosen greeter would not come. */
  greeterProblem: string | null;
}

function findNativeProblem(): string | null {
  if (!hasNative()) return 'The native parts are not built';
  try {
    addon();
    return null;
  } catch (error) {
    return `The native addon does not load: ${messageOf((error as Error).cause)}`;
  }
}

async function readProtocols({ socket }: Compositor): Promise<Facts['protocols']> {
  const silence = new Promise<null>((resolve) => setTimeout(resolve, COMPOSITOR_TIMEOUT_MS, null).unref());
  const wayland = await Promise.race([connectWayland(socket, {}).catch(() => null), silence]);
  if (!wayland) return null;
  const lock = wayland.version('ext_session_lock_manager_v1') > 0;
  const idleVersion = wayland.version('ext_idle_notifier_v1');
  const outputPower = wayland.version('zwlr_output_power_manager_v1') > 0;
  wayland.close();
  return { lock, idleVersion, outputPower };
}

async function gatherOver(sessionBus: Bus, systemBus: Bus): Promise<Facts> {
  const nativeProblem = findNativeProblem();
  const compositor = nativeProblem ? null : findCompositor(process.env, { scan: true });
  const [manager, daemon, protocols] = await Promise.all([
    readManager(sessionBus),
    probeDaemon(sessionBus),
    compositor && readProtocols(compositor),
  ]);
  const { env, flags } = launchOf(daemon, manager);
  const config = loadConfig({ ...flags, env, compositor: compositor ?? undefined });
  const lockerEnv = compositor ? commandEnvironment(compositor, env) : env;
  await Promise.all(askVersions(surveyLockers(lockerEnv, config.settings), lockerEnv));
  const found = surveyLockers(lockerEnv, config.settings);
  const choice = chooseBackends(found, config.settings);
  const { backend, lock_on_sleep } = config.settings;
  const inhibitingPid = lock_on_sleep && daemon.state === 'running' && daemon.status.session ? daemon.pid : 0;
  const logind = await readLogind(systemBus, { compositor, env, inhibitingPid }).catch(() => null);
  return {
    nativeProblem,
    compositor,
    protocols,
    manager,
    daemon,
    env,
    flags,
    config,
    lockerEnv,
    installed: withPamLent(found, choice.chosen),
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
