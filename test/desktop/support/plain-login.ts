import { NAME } from '../../../src/common/product.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { HOME } from '../../bed/machine.ts';
import { waitFor } from '../../bed/wait.ts';

/** Started from a text login. It imports no variable and never reaches graphical-session.target. */
export const PLAIN_SWAY = { graphicalSession: false, sessionType: 'tty' } as const;

/** Logs out, and in to plain sway with a new user manager. */
export async function logInAfresh(desktop: Desktop): Promise<void> {
  await desktop.logout();
  await desktop.root('systemctl stop user@1000');
  await desktop.login(PLAIN_SWAY);
}

/** A word for the shell. */
export const LOGIN_MARKER = `${HOME}/.local/state/${NAME}/locked-$(cat /etc/machine-id)`;

/** Makes it a minute longer since a locked desktop ended, which spares a test that wait. */
export async function ageLoginMarker(desktop: Desktop): Promise<void> {
  const read = async () => JSON.parse(await desktop.root(`cat ${LOGIN_MARKER}`));
  const marker = await waitFor('the time in the marker', read, ({ leftAtUs }) => leftAtUs > 0);
  const input = JSON.stringify({ ...marker, leftAtUs: marker.leftAtUs - 60_000_000 });
  await desktop.root(`cat >${LOGIN_MARKER}`, { input });
}
