import { setTimeout as delay } from 'node:timers/promises';
import type { Session } from '../../core/choice/session.ts';
import type { Obstacles } from '../../core/events.ts';
import type { Greeter } from '../../core/settings.ts';
import { type Bus, BusError, type CallOptions, type Target } from '../bus/client.ts';
import { MANAGER as LOGIND, sessionAt } from './names.ts';

/** How long a display manager that accepted the request may take to open the greeter's session. */
const START_LIMIT_MS = 60_000;
const LOOK_AGAIN_MS = 250;

/** Starting a display manager that somebody stopped would take the screen from every session. */
const RUNNING_ONLY: CallOptions = { autoStart: false };
/** SDDM answers only once the greeter's display server is up. */
const STARTING: CallOptions = { ...RUNNING_ONLY, timeoutMs: START_LIMIT_MS };

const GDM_MANAGER: Target = {
  name: 'org.gnome.DisplayManager',
  path: '/org/gnome/DisplayManager/Manager',
  interface: 'org.gnome.DisplayManager.Manager',
};

const GDM_FACTORY: Target = {
  name: GDM_MANAGER.name,
  path: '/org/gnome/DisplayManager/LocalDisplayFactory',
  interface: 'org.gnome.DisplayManager.LocalDisplayFactory',
};

/** LightDM and SDDM share this name and its interfaces. */
const DISPLAY_MANAGER: Target = {
  name: 'org.freedesktop.DisplayManager',
  path: '/org/freedesktop/DisplayManager',
  interface: 'org.freedesktop.DisplayManager',
};

interface Manager {
  title: string;
  root: Target;
  /** The PAM services of the sessions that it returns to. For any other it would start a second desktop. */
  services: RegExp;
  startGreeter: (bus: Bus, seat: string) => Promise<void>;
}

const MANAGERS: Record<Greeter, Manager> = {
  gdm: { title: 'GDM', root: GDM_MANAGER, services: /^gdm/, startGreeter: createTransientDisplay },
  lightdm: {
    title: 'LightDM',
    root: DISPLAY_MANAGER,
    services: /^lightdm/,
    startGreeter: switchToGreeter,
  },
  sddm: { title: 'SDDM', root: DISPLAY_MANAGER, services: /^sddm$/, startGreeter: switchToGreeter },
};

async function createTransientDisplay(bus: Bus, seat: string): Promise<void> {
  if (seat !== 'seat0') throw new Error(`it opens further greeters on seat0 only, and this is ${seat}`);
  await bus.call(GDM_FACTORY, 'CreateTransientDisplay', '', [], STARTING);
}

/** Both managers call logind's `seat0` "Seat0". LightDM merely counts, so XDG_SEAT_PATH comes first. */
async function switchToGreeter(bus: Bus, seat: string): Promise<void> {
  const paths = (await bus.get(DISPLAY_MANAGER, 'Seats', RUNNING_ONLY)) as string[];
  const candidates = [process.env.XDG_SEAT_PATH, `${DISPLAY_MANAGER.path}/S${seat.slice(1)}`];
  const path = candidates.find((one) => one !== undefined && paths.includes(one));
  if (!path) throw new Error(`it does not manage ${seat}`);
  const target = { name: DISPLAY_MANAGER.name, path, interface: `${DISPLAY_MANAGER.interface}.Seat` };
  if (!(await bus.get(target, 'CanSwitch', RUNNING_ONLY))) throw new Error(`${seat} cannot switch sessions`);
  await bus.call(target, 'SwitchToGreeter', '', [], STARTING);
}

/** The id of a live greeter session on the seat. */
async function greeterOn(bus: Bus, seat: string): Promise<string | undefined> {
  const [sessions] = await bus.call(LOGIND, 'ListSessions');
  for (const [id, , , onSeat, path] of sessions as [string, number, string, string, string][]) {
    if (onSeat !== seat) continue;
    // A session may end between the two calls.
    const session = await bus.getAll(sessionAt(path)).catch(() => undefined);
    if (session?.Class === 'greeter' && session.State !== 'closing') return id;
  }
  return undefined;
}

/** Fails for a manager that is gone or stuck. Its greeter may still be there, but would let nobody in. */
async function expectAnswer(bus: Bus, manager: Manager): Promise<void> {
  // Their bus policies refuse Ping.
  await bus.getAll(manager.root, RUNNING_ONLY);
}

function whyNoReturn(manager: Manager, { seat, service }: Session): string | null {
  if (!seat) return `${manager.title} cannot return to a session without a seat`;
  return manager.services.test(service)
    ? null
    : `${manager.title} cannot return to a session opened by ${service}`;
}

async function bringUp(bus: Bus, manager: Manager, seat: string, maySwitch: () => boolean): Promise<void> {
  await expectAnswer(bus, manager);
  const waiting = await greeterOn(bus, seat);
  // A slow answer leaves time to switch away, suspend or unlock. logind's signals came before its last reply.
  if (!maySwitch()) return;
  if (waiting !== undefined) {
    await bus.call(LOGIND, 'ActivateSessionOnSeat', 'ss', [waiting, seat]);
    return;
  }
  await manager.startGreeter(bus, seat);
  const deadline = performance.now() + START_LIMIT_MS;
  while (performance.now() < deadline) {
    await delay(LOOK_AGAIN_MS);
    // The greeter comes whether logind answers or not, and a locker behind it would ask a second time.
    if (await greeterOn(bus, seat).catch(() => undefined)) return;
  }
  throw new Error(`none appeared within ${START_LIMIT_MS / 1000} s`);
}

const notRunning = ({ title }: Manager): string => `${title} is not running`;

function explain(manager: Manager, error: Error): Error {
  const code = error instanceof BusError ? error.code : '';
  if (/\.(ServiceUnknown|NameHasNoOwner)$/.test(code)) return new Error(notRunning(manager));
  if (code.endsWith('.NoReply')) return new Error(`${manager.title} does not answer`);
  return new Error(`${manager.title} showed no greeter: ${error.message}`);
}

/** Why the display manager cannot be used just now, or null if it can. */
export function whyNoManager(bus: Bus, greeter: Greeter, session: Session | null): Promise<string | null> {
  const manager = MANAGERS[greeter];
  return expectAnswer(bus, manager).then(
    (): string | null => session && whyNoReturn(manager, session),
    (error: Error): string => explain(manager, error).message,
  );
}

/** Reports the obstacles at once, and again when a display manager comes or goes. */
export function watchObstacles(bus: Bus, session: Session, report: (obstacles: Obstacles) => void): void {
  const absent = new Set<Target>();
  const obstacleOf = (manager: Manager): string | null =>
    absent.has(manager.root) ? notRunning(manager) : whyNoReturn(manager, session);
  const tell = (): void =>
    report(
      Object.fromEntries(Object.entries(MANAGERS).map(([name, manager]) => [name, obstacleOf(manager)])),
    );
  for (const root of [GDM_MANAGER, DISPLAY_MANAGER]) {
    bus.watchOwner(root.name, (owner) => {
      if (owner) absent.delete(root);
      else absent.add(root);
      tell();
    });
  }
  tell();
}

/** GDM and SDDM open one more greeter for every request, so a request under way is shared. */
const underWay = new Map<string, Promise<void>>();

/**
 * Brings the display manager's greeter to the front of the session's seat, over the system bus.
 * Resolves once the greeter's session exists or the moment has passed, and otherwise rejects with the reason.
 */
export function showGreeter(
  bus: Bus,
  greeter: Greeter,
  session: Session,
  maySwitch: () => boolean,
): Promise<void> {
  const { seat } = session;
  const manager = MANAGERS[greeter];
  const obstacle = whyNoReturn(manager, session);
  if (obstacle) return Promise.reject(new Error(obstacle));
  const attempt =
    underWay.get(seat) ??
    bringUp(bus, manager, seat, maySwitch)
      .catch((error: Error) => Promise.reject(explain(manager, error)))
      .finally(() => underWay.delete(seat));
  underWay.set(seat, attempt);
  return attempt;
}
