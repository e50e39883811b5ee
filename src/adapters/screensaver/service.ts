import { throttled } from '../../common/timing.ts';
import type { SortedInhibitor } from '../../core/status.ts';
import type { Bus } from '../bus/client.ts';
import { serve } from '../bus/service.ts';
import type { Compositor } from '../compositor/discovery.ts';
import { CallQueue } from '../control/call-queue.ts';
import { CompositorSaver } from './compositor-owner.ts';
import { type InhibitName, POWER_MANAGEMENT, SCREEN_SAVER } from './cookies.ts';
import { Inhibitions } from './inhibitions.ts';
import { NameClaim } from './names.ts';

/** Each report of activity renews the idle watches, at two requests to the compositor for each. */
const ACTIVITY_INTERVAL_MS = 100;

interface ScreenSaverHandlers {
  inhibitors(list: SortedInhibitor[]): void;
  lock(): void;
  activity(): void;
}

export interface ScreenSaver {
  inhibitions: Pick<Inhibitions, 'granted' | 'offer' | 'onGranted'>;
  /** Asks for the bus name or gives it up. Giving it up ends its inhibitors, as their owners no longer can. */
  setWanted(wanted: boolean): void;
  /** The same for org.freedesktop.PowerManagement. A power manager that finds this name taken may refuse to run. */
  setAudioWanted(wanted: boolean): void;
  setActive(active: boolean): void;
}

/** Serves org.freedesktop.ScreenSaver, and the inhibiting part of PowerManagement. Nothing on them unlocks. */
export function serveScreenSaver(
  bus: Bus,
  compositor: Pick<Compositor, 'pid' | 'name'>,
  handlers: ScreenSaverHandlers,
): ScreenSaver {
  let isWanted: boolean | null = null;
  let isInhibited = false;
  // Where the compositor has had the name, we keep it, and pass on the inhibitors that no step of ours heeds.
  const follow = (): void => {
    if (isWanted === null) return;
    const holdsName = isWanted || compositorSaver.exists;
    if (holdsName !== null) screenSaver.setWanted(holdsName);
    compositorSaver.setInhibited(isInhibited && !isWanted);
  };
  const compositorSaver = new CompositorSaver(bus, compositor, follow);
  const inhibitions = new Inhibitions(
    bus,
    (list) => {
      handlers.inhibitors(list);
      isInhibited = list.length > 0;
      follow();
    },
    (cookie) => void compositorSaver.unInhibit(cookie),
  );
  const claim = (name: InhibitName): NameClaim =>
    new NameClaim(
      bus,
      name,
      (owned) => inhibitions.settle(name, owned),
      (pid) => pid === compositor.pid,
    );
  const screenSaver = claim(SCREEN_SAVER);
  const powerManagement = claim(POWER_MANAGEMENT);
  let activeSince: number | null = null;
  const locks = new CallQueue();
  const lock = (): Promise<unknown> => locks.add('lock', () => handlers.lock());

  serve(bus, {
    paths: ['/org/freedesktop/PowerManagement/Inhibit'],
    interface: `${POWER_MANAGEMENT}.Inhibit`,
    methods: inhibitions.methodsAt(POWER_MANAGEMENT),
    signals: {},
  });
  const emit = serve(bus, {
    paths: ['/org/freedesktop/ScreenSaver', '/ScreenSaver'],
    interface: SCREEN_SAVER,
    methods: {
      ...inhibitions.methodsAt(SCREEN_SAVER),
      Lock: { run: lock },
      SimulateUserActivity: { run: throttled(ACTIVITY_INTERVAL_MS, () => handlers.activity()) },
      GetActive: { out: { active: 'b' }, run: () => activeSince !== null },
      GetActiveTime: {
        out: { seconds: 'u' },
        run: () => (activeSince === null ? 0 : Math.max(0, Math.floor((Date.now() - activeSince) / 1000))),
      },
      SetActive: {
        in: { active: 'b' },
        out: { accepted: 'b' },
        run: async ([active]) => {
          if (active) await lock();
          return active;
        },
      },
    },
    signals: { ActiveChanged: { active: 'b' } },
  });

  return {
    inhibitions,
    setWanted(wanted: boolean): void {
      isWanted = wanted;
      follow();
    },
    setAudioWanted: (wanted) => powerManagement.setWanted(wanted),
    setActive(active: boolean): void {
      if (active === (activeSince !== null)) return;
      activeSince = active ? Date.now() : null;
      // Clients hear only the name's owner. With no idle steps the name is taken just during a lock, since it would
      // draw inhibitors away from another idle daemon.
      screenSaver.borrow();
      emit('ActiveChanged', [active]);
      if (!active) screenSaver.giveBack();
    },
  };
}
