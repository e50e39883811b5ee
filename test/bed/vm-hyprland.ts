// Hyprland needs a display device, so it runs in the virtual machine only.
import { configText } from './daemon.ts';
import type { Desktop, DesktopOptions } from './desktop.ts';
import { STARTUP } from './login.ts';

/** The two languages of Hyprland's config, by the endings of their files. */
export type Dialect = 'lua' | 'conf';

/** Values by the names of the old config, such as `misc:lockdead_screen_delay`. */
export type Options = Record<string, number | boolean>;

export interface HyprlandOptions extends DesktopOptions {
  options?: Options;
}

/** All that an emulator is too slow for. None of it bears on locking. */
const PLAIN: Options = {
  'animations:enabled': false,
  'decoration:blur:enabled': false,
  'decoration:shadow:enabled': false,
  'render:cm_enabled': false,
  'xwayland:enabled': false,
  'input:repeat_rate': 0,
  'ecosystem:no_update_news': true,
  'ecosystem:no_donation_nag': true,
  'misc:disable_hyprland_logo': true,
  'misc:disable_splash_rendering': true,
};

const ENVIRONMENT = {
  LP_NUM_THREADS: '0',
  MESA_SHADER_CACHE_DIR: '/var/tmp/shaders',
  QT_QUICK_BACKEND: 'software',
};

const START_LINES = {
  lua: `hl.monitor({ output = "", mode = "preferred", position = "auto", scale = 1 })
hl.on("hyprland.start", function() hl.exec_cmd("${STARTUP}") end)`,
  conf: `monitor = , preferred, auto, 1\nexec-once = ${STARTUP}`,
};

export const hyprlandConfigFile = (dialect: Dialect) => `.config/hypr/hyprland.${dialect}`;

export function optionLine(dialect: Dialect, name: string, value: number | boolean): string {
  if (dialect === 'conf') return `${name} = ${value}\n`;
  return `hl.config(${name.split(':').reduceRight((inner, key) => `{ ${key} = ${inner} }`, String(value))})\n`;
}

export async function loginToHyprland(
  desktop: Desktop,
  dialect: Dialect,
  login: HyprlandOptions = {},
): Promise<void> {
  const variables = Object.entries(ENVIRONMENT).map(([name, value]) => `${name}=${value}`);
  await desktop.write(
    '.config/systemd/user.conf',
    configText({ DefaultEnvironment: variables.join(' ') }, 'Manager'),
  );
  const options = Object.entries({ ...PLAIN, ...login.options }).map((option) =>
    optionLine(dialect, ...option),
  );
  await desktop.write(
    hyprlandConfigFile(dialect),
    [options.join(''), START_LINES[dialect], login.compositorConfig].join('\n'),
  );
  await desktop.login({ ...login, compositor: 'hyprland' });
  Object.assign(desktop.env, ENVIRONMENT);
}

/** The value that Hyprland goes by now. */
export async function hyprlandOption(desktop: Desktop, name: string): Promise<number> {
  const reply = JSON.parse(await desktop.user(`hyprctl -j getoption ${name}`));
  return Number(reply.int ?? reply.bool);
}
