import type { Desktop } from '../../bed/desktop.ts';

/** Started from a text login. It imports no variable and never reaches graphical-session.target. */
export const PLAIN_SWAY = { graphicalSession: false, sessionType: 'tty' } as const;

/** Logs out, and in to plain sway with a new user manager. */
export async function logInAfresh(desktop: Desktop): Promise<void> {
  await desktop.logout();
  await desktop.root('systemctl stop user@1000');
  await desktop.login(PLAIN_SWAY);
}
