// Consequences and fixes that several checks give.
import { NAME } from '../../common/product.ts';
import { type Loaded, layerOf } from '../../config/load.ts';
import { stepsOf } from '../../core/idle/steps.ts';
import { IMPORTED_FROM } from '../../import/write/render.ts';
import { RESTART_COMMAND } from '../commands/daemon-client.ts';
import type { Remedy } from './finding.ts';

export const NOTHING_LOCKS = 'Nothing locks the screen';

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

/** What to do before another idle daemon is turned off. A config with steps has replaced it already. */
export function importAdvice(config: Loaded): string {
  const isImported = layerOf(config, config.file)?.text?.includes(IMPORTED_FROM);
  return isImported || stepsOf(config.settings).length > 0
    ? ''
    : 'First carry its settings over with `screenlockctl import --write`. ';
}

/** Ends a daemon and waits for that, since its successor needs the bus name. */
export function endDaemonCommand(pid: number): string {
  return `kill ${pid} && timeout 10 tail --pid=${pid} -s 0.1 -f /dev/null`;
}
