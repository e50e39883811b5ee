// What `install` writes for a new user: a config that sets nothing, and the recommended steps.
import { readConfigFile } from './file.ts';
import type { Dialect } from './ini.ts';
import { stepHeader } from './step-names.ts';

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

const RECOMMENDED: Record<string, string[]> = {
  dim: ['timeout = 4m30s', 'action = dim'],
  lock: ['timeout = 5m', 'action = lock'],
  'screen-off': ['timeout = 6m', 'timeout_when_locked = 1m', 'action = screen-off'],
};
/** On mains it may be serving or building something, so it stays awake there. */
const FOR_A_BATTERY: Record<string, string[]> = { suspend: ['timeout_on_battery = 15m', 'action = suspend'] };

export function recommendedSteps(dialect: Dialect, hasBattery: boolean): string {
  return Object.entries({ ...RECOMMENDED, ...(hasBattery && FOR_A_BATTERY) })
    .map(([name, lines]) => [stepHeader(dialect, name), ...lines, ''].join('\n'))
    .join('\n');
}

export function isUntouchedStarter(file: string): boolean {
  const contents = readConfigFile(file);
  return contents.state === 'read' && contents.text === STARTER_CONFIG;
}
