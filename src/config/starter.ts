// The config that `install` leaves for a new user. It sets nothing.
import { readConfigFile } from './file.ts';

/** Every comment stands below the header, so that an import replaces them all. */
export const STARTER_CONFIG = `[General]
# Remove the # in front of a setting to use it. A change applies when you save.
# To see what was understood: screenlockctl check-config
# For all settings: man wayland-screenlock-proxy.ini

# Lock after this much idleness.
#idle_lock_timeout = 10m

# Show a notification this long before an idle lock.
#idle_warning = 15s

# While locked, turn the screen off after this long.
#screen_off_timeout = 30s

# The locker, such as swaylock, gtklock, hyprlock or builtin, and more arguments for it.
#backend = swaylock
#backend_args = --color 202020
`;

export function isUntouchedStarter(file: string): boolean {
  const contents = readConfigFile(file);
  return contents.state === 'read' && contents.text === STARTER_CONFIG;
}
