import type { SortedInhibitor } from '../../core/status.ts';
import { log } from '../../log.ts';
import { printable } from '../../text.ts';
import { type Bus, DBUS } from '../bus/client.ts';
import { DISCONNECTED } from '../bus/connection.ts';
import { type Method, serve } from '../bus/service.ts';
import { describeInhibitor } from '../inhibitor-text.ts';
import { readProc } from '../processes.ts';
import { CookieJar } from './cookies.ts';

const NAME = 'org.freedesktop.ScreenSaver';
/** RequestName without flags replaces nobody, and the bus hands the name over when it is free. */
const WAIT_IN_QUEUE = 0;
const QUEUED = 2;

export interface ScreenSaverHandlers {
  inhibitors(list: SortedInhibitor[]): void;
  lock(): void;
  activity(): void;
}

export interface ScreenSaver {
  /** Asks for the bus name or gives it up. Giving it up ends all inhibitors, as their owners no longer can. */
  setWanted(wanted: boolean): void;
  setActive(active: boolean): void;
}

async function ownerOfName(bus: Bus): Promise<string> {
  try {
    const [pid] = await bus.call(DBUS, 'GetConnectionUnixProcessID', 's', [NAME]);
    return `${printable(readProc(Number(pid), 'comm').trim()) || 'a program'} (pid ${pid})`;
  } catch {
    return 'another program';
  }
}

function requestName(bus: Bus): void {
  bus.request(DBUS, 'RequestName', 'su', [NAME, WAIT_IN_QUEUE], {}, async (error, [outcome]) => {
    if (error && error.code !== DISCONNECTED) log.warn(`Cannot serve ${NAME}: ${error.message}`);
    if (outcome !== QUEUED) return;
    log.warn(
      `${NAME} is owned by ${await ownerOfName(bus)}, so applications send their inhibitors there; ` +
        'taking the name when it is free',
    );
  });
}

function inhibitMethods(cookies: CookieJar): Record<string, Method> {
  return {
    Inhibit: {
      in: { application_name: 's', reason_for_inhibit: 's' },
      out: { cookie: 'u' },
      run: ([who, why], sender) =>
        cookies.add(sender, describeInhibitor('application', String(who), String(why))),
    },
    UnInhibit: { in: { cookie: 'u' }, run: ([cookie], sender) => cookies.remove(sender, Number(cookie)) },
  };
}

/** Serves org.freedesktop.ScreenSaver. Nothing on it unlocks. */
export function serveScreenSaver(bus: Bus, handlers: ScreenSaverHandlers): ScreenSaver {
  const cookies = new CookieJar(bus, (list) => handlers.inhibitors(list));
  let wanted = false;
  let activeSince: number | null = null;

  const emit = serve(bus, {
    paths: ['/org/freedesktop/ScreenSaver', '/ScreenSaver'],
    interface: NAME,
    methods: {
      ...inhibitMethods(cookies),
      Lock: { run: () => handlers.lock() },
      SimulateUserActivity: { run: () => handlers.activity() },
      GetActive: { out: { active: 'b' }, run: () => activeSince !== null },
      GetActiveTime: {
        out: { seconds: 'u' },
        run: () => (activeSince === null ? 0 : Math.max(0, Math.floor((Date.now() - activeSince) / 1000))),
      },
      SetActive: {
        in: { active: 'b' },
        out: { accepted: 'b' },
        run: ([active]) => {
          if (active) handlers.lock();
          return active;
        },
      },
    },
    signals: { ActiveChanged: { active: 'b' } },
  });

  bus.onSignal(DBUS, 'NameAcquired', () => log.info(`Serving ${NAME}`), NAME);
  bus.onConnect(() => {
    cookies.clear();
    if (wanted) requestName(bus);
  });

  return {
    setWanted(value: boolean): void {
      if (value === wanted) return;
      wanted = value;
      if (wanted) requestName(bus);
      // Calls that were already on their way arrive before this reply.
      else bus.request(DBUS, 'ReleaseName', 's', [NAME], {}, () => cookies.clear());
    },
    setActive(active: boolean): void {
      if (active === (activeSince !== null)) return;
      activeSince = active ? Date.now() : null;
      if (wanted) emit('ActiveChanged', [active]);
    },
  };
}
