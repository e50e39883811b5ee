import { Variant } from '@jellybrick/dbus-next';
import { log } from '../common/log.ts';
import { NAME } from '../common/product.ts';
import { type Bus, DBUS, type Target } from './bus/client.ts';

const NOTIFICATIONS: Target = {
  name: 'org.freedesktop.Notifications',
  path: '/org/freedesktop/Notifications',
  interface: 'org.freedesktop.Notifications',
};
/** Long enough for the bus to start a daemon: without the reply's id a notification cannot be closed. */
const REPLY_TIMEOUT_MS = 30_000;
const DAEMON_DEFAULT_TIMEOUT = -1;
const MAX_TEXT = 1000;

export interface Note {
  summary: string;
  body: string;
  /** With 0 it stays until it is dismissed, and waits for a notification daemon if there is none yet. */
  timeoutMs?: number;
  /** A notification daemon has taken it, and it has not been withdrawn or replaced meanwhile. */
  onShown?(): void;
}

/** A slot holds one notification, which the next `show` replaces. Neither call waits or fails. */
export interface Notifications {
  show(slot: string, note: Note): void;
  withdraw(slot: string): void;
}

interface Slot {
  /** The daemon's number for what is on screen; 0 for nothing. */
  id: number;
  wanted: Note | null;
  awaitingReply: boolean;
  /** No daemon has taken `wanted`. */
  isRefused: boolean;
}

const plain = (text: string): string => text.slice(0, MAX_TEXT).replaceAll('\0', '');

function escapeMarkup(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** Only the body is markup; daemons show the summary as it is. */
function notifyArguments(replaces: number, { summary, body, timeoutMs }: Note): unknown[] {
  const timeout = Math.min(Math.round(timeoutMs ?? DAEMON_DEFAULT_TIMEOUT), 2 ** 31 - 1);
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

  const notify = (slot: Slot, note: Note): void => {
    slot.awaitingReply = true;
    const body = notifyArguments(slot.id, note);
    const options = { timeoutMs: REPLY_TIMEOUT_MS };
    bus.request(NOTIFICATIONS, 'Notify', 'susssasa{sv}i', body, options, (error, [id]) => {
      slot.awaitingReply = false;
      if (typeof id === 'number') slot.id = id;
      slot.isRefused = error !== null;
      if (!error && slot.wanted === note) note.onShown?.();
      if (error && !complained) {
        log.warn(`Cannot show "${note.summary}"; is a notification daemon running? (${error.message})`);
      }
      complained = error !== null;
      if (slot.wanted !== note) reconcile(slot);
    });
  };

  /** A restarted daemon gives the same numbers to other programs' notifications. */
  const forgetIds = (): void => {
    for (const slot of slots.values()) slot.id = 0;
  };

  const resendRefused = (): void => {
    for (const slot of slots.values()) if (slot.isRefused && slot.wanted?.timeoutMs === 0) reconcile(slot);
  };

  /** Not `watchOwner`: its first report is no change, and may come after a notification has its number. */
  const followDaemon = (): void => {
    const onChange = ([, , owner]: unknown[]): void => {
      forgetIds();
      if (owner) resendRefused();
    };
    bus.onSignal(DBUS, 'NameOwnerChanged', onChange, NOTIFICATIONS.name);
    bus.onConnect(() => {
      forgetIds();
      resendRefused();
    });
  };

  return {
    show(name: string, note: Note): void {
      if (slots.size === 0) followDaemon();
      const slot = slots.get(name) ?? { id: 0, wanted: null, awaitingReply: false, isRefused: false };
      slots.set(name, slot);
      slot.wanted = note;
      reconcile(slot);
    },
    withdraw(name: string): void {
      const slot = slots.get(name);
      if (!slot) return;
      slot.wanted = null;
      reconcile(slot);
    },
  };
}
