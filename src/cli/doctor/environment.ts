// What the user manager hands to the service.
import { shellWord } from '../../common/shell-word.ts';
import { RESTART_COMMAND } from '../daemon-client.ts';
import { type Finding, ok, warning } from '../finding.ts';
import type { Facts } from './facts.ts';
import { IMPORT_COMMAND } from './remedies.ts';

export function pointServiceAt(display: string): string {
  return `systemctl --user set-environment WAYLAND_DISPLAY=${shellWord(display)}`;
}

/** The daemon finds a lone compositor without the variable, so this is no failure by itself. */
export function checkEnvironment({ manager, compositor }: Facts): Finding[] {
  if (!manager || !compositor) return [];
  const display = manager.environment.WAYLAND_DISPLAY;
  if (display === compositor.display) return [ok('environment', `Services get WAYLAND_DISPLAY=${display}`)];
  const message = display
    ? `Services get a stale WAYLAND_DISPLAY=${display}, but the compositor is on ${compositor.display}`
    : 'Services get no WAYLAND_DISPLAY, so the daemon has to search for the compositor';
  const fix = `Set it now. For later logins, have the compositor run: ${IMPORT_COMMAND}`;
  return [warning('environment', message, { fix, command: pointServiceAt(compositor.display) })];
}

export function checkWayfireVariable({ compositor, daemon, env, flags }: Facts): Finding[] {
  const file = compositor?.name === 'wayfire' && process.env.WAYFIRE_CONFIG_FILE;
  if (!file || daemon.state !== 'running' || env.WAYFIRE_CONFIG_FILE || flags.configFile) return [];
  const message = `The daemon has no WAYFIRE_CONFIG_FILE, so it ignores the settings in ${file}`;
  const command = `${IMPORT_COMMAND} WAYFIRE_CONFIG_FILE && ${RESTART_COMMAND}`;
  return [warning('environment', message, { fix: 'Hand it over.', command })];
}
