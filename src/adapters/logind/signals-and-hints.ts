// What logind tells about the session and about sleep, and the hints that we give it.
import type { Variant } from '@jellybrick/dbus-next';
import { log } from '../../common/log.ts';
import type { Event, SignalId } from '../../core/events.ts';
import type { Bus, Target } from '../bus/client.ts';
import { DISCONNECTED, NO_REPLY } from '../bus/connection.ts';
import { watchResumes } from '../power/resumes.ts';
import { MANAGER } from './names.ts';

/** logind's default, which stands until it has told the real one. */
const DEFAULT_DELAY_MS = 5000;
/** logind accepts `infinity`, which no timer does. */
const LONGEST_DELAY_MS = 60_000;

/** Resolves once no signal can be missed any more. */
export function watchLogind(bus: Bus, session: Target, emit: (event: Event) => void): Promise<void> {
  let isPreparing = false;
  const passOverSleep = watchResumes(() => {
    if (!isPreparing) emit({ type: 'wake', isUnannounced: true });
  });
  const onSleep = (preparing: unknown, signal?: SignalId): void => {
    // The clock may tell of this same wake after logind has.
    if (isPreparing && !preparing) passOverSleep();
    isPreparing = preparing === true;
    emit(preparing ? { type: 'sleep', delayMs: DEFAULT_DELAY_MS, signal } : { type: 'wake', signal });
    if (!preparing) return;
    // logind reads its config again at SIGHUP and sends no signal, so the delay is asked for at each sleep.
    bus.readProperty(MANAGER, 'InhibitDelayMaxUSec', (usec) =>
      emit({ type: 'sleep-delay', delayMs: Math.min(Number(usec) / 1000, LONGEST_DELAY_MS) }),
    );
  };

  bus.onSignal(session, 'Lock', (_, signal) => emit({ type: 'lock', signal }));
  bus.onSignal(session, 'Unlock', (_, signal) => emit({ type: 'unlock', signal }));
  bus.onSignal(MANAGER, 'PrepareForSleep', ([preparing], signal) => onSleep(preparing, signal));
  bus.watchProperties(session, ({ Active }, _, signal) => {
    if (typeof Active === 'boolean') emit({ type: 'active', active: Active, signal });
  });

  return new Promise((listening) => {
    // The property does not announce its changes, and a restarted logind has forgotten a pending sleep.
    bus.watchOwner(MANAGER.name, (owner) => {
      listening();
      if (owner) bus.readProperty(MANAGER, 'PreparingForSleep', onSleep);
    });
  });
}

export interface Hint {
  set(on: boolean): void;
  /** Leaves the hint as it is, and stops restoring it. */
  leave(): void;
  /** Resolves once logind has answered. logind drops the call of a process that has exited. */
  settled(): Promise<void>;
}

/** The hint is set again if logind restarts, or another program clears it. A `tty` session may not set `IdleHint`. */
export function sessionHint(
  bus: Bus,
  session: Target,
  name: 'LockedHint' | 'IdleHint',
  onSetByOthers: (on: boolean) => void = () => {},
): Hint {
  let wanted: boolean | undefined;
  let complained = false;
  let unanswered = 0;
  const waiting: (() => void)[] = [];
  const send = (): void => {
    if (wanted === undefined) return;
    const sent = wanted;
    unanswered += 1;
    bus.request(session, `Set${name}`, 'b', [sent], {}, (error) => {
      unanswered -= 1;
      if (unanswered === 0) for (const resolve of waiting.splice(0)) resolve();
      if (!error || error.code === DISCONNECTED) return;
      if (error.code === NO_REPLY) {
        if (sent === wanted) send();
      } else if (sent && !complained) {
        complained = true;
        log.warn(`logind does not take ${name} for this session: ${error.message}`);
      }
    });
  };
  bus.watchOwner(MANAGER.name, (owner) => {
    if (owner) send();
  });
  if (name === 'LockedHint')
    bus.onSignal(
      { ...session, interface: 'org.freedesktop.DBus.Properties' },
      'PropertiesChanged',
      ([, changed]) => {
        const on = (changed as Record<string, Variant | undefined>)[name]?.value as unknown;
        // logind announces a change of ours before it replies.
        if (typeof on !== 'boolean' || unanswered > 0) return;
        onSetByOthers(on);
        if (wanted && !on && unanswered === 0) send();
      },
      session.interface,
    );
  return {
    set(on: boolean): void {
      if (on === wanted) return;
      wanted = on;
      send();
    },
    leave(): void {
      wanted = undefined;
    },
    settled: () => new Promise((resolve) => (unanswered === 0 ? resolve() : waiting.push(resolve))),
  };
}
