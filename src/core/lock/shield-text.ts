import type { Session } from '../choice/session.ts';
import type { Effect, ShieldKey } from '../effects.ts';

const MAX_FAILURE = 300;

const KEY_LINE: Record<ShieldKey, string> = {
  retries: 'No password prompt could be started. Press a key to try again.',
  greeter: 'Press a key to go to the login screen.',
  nothing: 'No password prompt could be started.',
};

/** logind keeps terminal 6 for a text login; greeters take the lower ones. */
const rescueTerminal = (vt: number): number => (vt === 6 ? 3 : 6);

/** The cover's first text, and its text if it stays up for long. `mayStay`: a locker may be unable to take over. */
export function coverText(
  { id, vt }: Pick<Session, 'id' | 'vt'>,
  mayStay: boolean,
): [now: string[], later: string[]] {
  const later = [
    'Locking...',
    '',
    `If no password prompt comes, press Ctrl+Alt+F${rescueTerminal(vt)}, log in there and run:`,
    '  systemctl --user restart wayland-screenlock-proxy',
    ...(mayStay ? ['If there is still none, unlock with:', `  loginctl unlock-session ${id}`] : []),
  ];
  return [['Locking...'], later];
}

/** What the shield says. Commands are indented by two spaces. */
export function shieldText(
  { key, mayLeave, failure }: Omit<Extract<Effect, { type: 'start-shield' }>, 'type' | 'run'>,
  { id, vt }: Pick<Session, 'id' | 'vt'>,
): string[] {
  return [
    'This session is locked.',
    '',
    KEY_LINE[key],
    ...(failure === null ? [] : [`Reason: ${failure.slice(0, MAX_FAILURE).trim()}`]),
    '',
    `If that does not get you in, press Ctrl+Alt+F${rescueTerminal(vt)}, log in there and run:`,
    '  systemctl --user start wayland-screenlock-proxy',
    'Then, to unlock:',
    `  loginctl unlock-session ${id}`,
    ...(mayLeave
      ? ['Or, to get a prompt after repairing or installing a locker:', '  screenlockctl restart-locker']
      : []),
    ...(vt > 0 ? [`Log out there, and come back with Ctrl+Alt+F${vt}.`] : []),
  ];
}

/** What the built-in prompt adds when PAM seems broken. The kernel cuts its process name to 15 letters. */
export function promptRecoveryText({ vt }: Pick<Session, 'vt'>): string[] {
  return [
    `If your password is not accepted, press Ctrl+Alt+F${rescueTerminal(vt)}, log in there and run:`,
    '  pkill -USR1 screenlock-prom',
    ...(vt > 0 ? [`Log out there, and come back with Ctrl+Alt+F${vt}.`] : []),
  ];
}

export const REFLEX_NOTICE =
  'The screen lock service did not answer in time, so this prompt has locked instead.';
