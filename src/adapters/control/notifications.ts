import { Variant } from '@jellybrick/dbus-next';
import { log } from '../../common/log.ts';
import { NAME } from '../../common/product.ts';
import { LONGEST_TIMER_MS } from '../../common/timing.ts';
import { type Bus, DBUS, type Target } from '../bus/client.ts';

const NOTIFICATIONS: Target = {
  name: 'org.freedesktop.Notifications',
  path: '/org/freedesktop/Notifications',
  interface: 'org.freedesktop.Notifications',
};
/** Early in a login, a daemon that the bus starts on demand may not find the compositor yet. */
const RETRY_MS = [2000, 10_000, 60_000];
const DAEMON_DEFAULT_TIMEOUT = -1;
const MAX_TEXT = 1000;

export interface Notification {
  summary: string;
  body: string;
  /** With 0 the notification stays until it is dismissed, and waits for a notification daemon if there is none yet. */
  timeoutMs?: number;
  /** A notification daemon has taken it, and it has not been withdrawn or replaced meanwhile. */
  onShown?(): void;
}

/** A slot holds one notification, which the next `show` replaces. Neither call waits or fails. */
export interface Notifications {
  show(slot: string, notification: Notification): void;
  withdraw(slot: string): void;
}

interface Slot {
  /** The notification daemon's number for what is on screen; 0 for nothing. */
  id: number;
  wanted: Notification | null;
  awaitingReply: boolean;
  /** How often in a row no notification daemon has taken `wanted`. */
  refusals: number;
}

const plain = (text: string): string => text.slice(0, MAX_TEXT).replaceAll('\0', '');

function escapeMarkup(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** Only the body is markup; daemons show the summary as it is. */
function notifyArguments(replaces: number, { summary, body, timeoutMs }: Notification): unknown[] {
  const timeout = Math.min(Math.round(timeoutMs ?? DAEMON_DEFAULT_TIMEOUT), LONGEST_TIMER_MS);
  const hints = { transient: new Variant('b', timeoutMs !== 0) };
  return [
    NAME,
    replaces,
    'system-lock-screen',
    plain(summary),
    escapeMarkup(plain(body)),
    [],
    hints,
    timeout,
  ];
}

export function createNotifications(bus: Bus): Notifications {
  const slots = new Map<string, Slot>();
  let complained = false;
  let isFollowing = false;

  const reconcile = (slot: Slot): void => {
    if (slot.awaitingReply) return;
    if (slot.wanted) notify(slot, slot.wanted);
    else if (slot.id !== 0) close(slot);
  };

  const close = (slot: Slot): void => {
    // This fails when the notification has already gone, which is as good.
    bus.request(NOTIFICATIONS, 'CloseNotification', 'u', [slot.id], { autoStart: false }, () => {});
    slot.id = 0;
  };

  const notify = (slot: Slot, notification: Notification): void => {
    slot.awaitingReply = true;
    const body = notifyArguments(slot.id, notification);
    // However late the reply is, a notification cannot be closed without the number in it.
    const options = { timeoutMs: LONGEST_TIMER_MS };
    bus.request(NOTIFICATIONS, 'Notify', 'susssasa{sv}i', body, options, (error, [id]) => {
      slot.awaitingReply = false;
      if (typeof id === 'number') slot.id = id;
      slot.refusals = error ? slot.refusals + 1 : 0;
      if (!error && slot.wanted === notification) notification.onShown?.();
      if (error && !complained) {
        log.warn(
          `Cannot show "${notification.summary}"; is a notification daemon running? (${error.message})`,
        );
      }
      complained = error !== null;
      const retryMs = RETRY_MS[slot.refusals - 1];
      if (slot.wanted !== notification) reconcile(slot);
      else if (retryMs) setTimeout(() => resendIfRefused(slot), retryMs).unref();
    });
  };

  /** A restarted notification daemon gives the same numbers to other programs' notifications. */
  const forgetIds = (): void => {
    for (const slot of slots.values()) slot.id = 0;
  };

  const resendIfRefused = (slot: Slot): void => {
    if (slot.refusals > 0 && slot.wanted?.timeoutMs === 0) reconcile(slot);
  };

  /** Not `watchOwner`: its first report is no change, and may come after a notification has its number. */
  const followDaemon = (): void => {
    const onChange = ([, , owner]: unknown[]): void => {
      forgetIds();
      if (owner) slots.forEach(resendIfRefused);
    };
    bus.onSignal(DBUS, 'NameOwnerChanged', onChange, NOTIFICATIONS.name);
    bus.onConnect(() => {
      forgetIds();
      slots.forEach(resendIfRefused);
    });
  };

  return {
    show(name: string, notification: Notification): void {
      if (!isFollowing) followDaemon();
      isFollowing = true;
      const slot = slots.get(name) ?? { id: 0, wanted: null, awaitingReply: false, refusals: 0 };
      slots.set(name, slot);
      slot.wanted = notification;
      slot.refusals = 0;
      reconcile(slot);
    },
    withdraw(name: string): void {
      const slot = slots.get(name);
      if (!slot) return;
      slot.wanted = null;
      reconcile(slot);
      if (!slot.awaitingReply) slots.delete(name);
    },
  };
}
