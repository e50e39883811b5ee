// What the user manager hands to the service.
import { findCompositor } from '../../adapters/compositor/discovery.ts';
import { shellWord } from '../../common/text.ts';
import { chooseSource } from '../../config/source.ts';
import { RESTART_COMMAND } from '../commands/daemon-client.ts';
import type { Facts } from './facts.ts';
import { type Finding, ok, warning } from './finding.ts';
import { IMPORT_COMMAND } from './remedies.ts';

export function pointServiceAt(display: string): string {
  return `systemctl --user set-environment WAYLAND_DISPLAY=${shellWord(display)}`;
}

/** The service finds the compositor without WAYLAND_DISPLAY, so only a value that misleads it is a problem. */
export function checkEnvironment({ manager, compositor }: Facts): Finding[] {
  if (!manager || !compositor) return [];
  const display = manager.environment.WAYLAND_DISPLAY;
  if (display === compositor.display) return [ok('environment', `Services get WAYLAND_DISPLAY=${display}`)];
  const given = display ? `WAYLAND_DISPLAY=${display}` : 'no WAYLAND_DISPLAY';
  const place = `the compositor is on ${compositor.display}`;
  const found = findCompositor({ ...process.env, WAYLAND_DISPLAY: display }, { scan: true });
  if (found?.socket === compositor.socket)
    return [ok('environment', `Services get ${given}, and the daemon finds by itself that ${place}`)];
  const message = `The next daemon will guard ${found?.display ?? 'no compositor'}, not ${compositor.display}: services get ${given}`;
  const fix = `Set it now. For later logins, have the compositor run: ${IMPORT_COMMAND}`;
  return [warning('environment', message, { fix, command: pointServiceAt(compositor.display) })];
}

/** For a wayfire.ini that the daemon does not choose by itself. */
export const WAYFIRE_HAND_OVER = `${IMPORT_COMMAND} WAYFIRE_CONFIG_FILE && ${RESTART_COMMAND}`;

export function checkWayfireVariable({ compositor, daemon, env, flags, config }: Facts): Finding[] {
  if (compositor?.name !== 'wayfire' || !process.env.WAYFIRE_CONFIG_FILE) return [];
  if (daemon.state !== 'running' || env.WAYFIRE_CONFIG_FILE || flags.configFile) return [];
  const { file } = chooseSource({ env: process.env, compositor });
  if (file === config.file) return [];
  const message = `The settings in ${file} are ignored: the daemon has no WAYFIRE_CONFIG_FILE`;
  const fix = 'Hand it over now. For later logins, put the same command under [autostart] in that file.';
  return [warning('environment', message, { fix, command: WAYFIRE_HAND_OVER })];
}
