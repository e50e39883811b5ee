// Fixes that several checks give.
import { NAME } from '../../common/product.ts';
import { RESTART_COMMAND } from '../daemon-client.ts';
import type { Remedy } from '../finding.ts';

export const IMPORT_COMMAND = 'systemctl --user import-environment WAYLAND_DISPLAY';

export const RESTART: Remedy = { fix: 'Restart the daemon. That never unlocks.', command: RESTART_COMMAND };

export const INSTALL: Remedy = {
  fix: 'Write the unit for this installation.',
  command: 'screenlockctl install',
};

export const RESET_UNIT: Remedy = {
  fix: 'This drops all your changes to the unit:',
  command: `systemctl --user revert ${NAME} && screenlockctl install`,
};

/** Ends a daemon and waits for that, since its successor needs the bus name. */
export function endDaemonCommand(pid: number): string {
  return `kill ${pid} && timeout 10 tail --pid=${pid} -s 0.1 -f /dev/null`;
}
