// Real logind sessions, made the way a display manager or a TTY login makes them: through PAM.
import { quote } from './host.ts';
import { HOME, USER } from './machine.ts';
import { DESKTOP_COLOUR } from './screen.ts';
import type { Shell } from './shell.ts';
import { waitFor } from './wait.ts';

export interface LoginOptions {
  compositor?: 'sway' | 'labwc' | 'wayfire' | 'hyprland';
  /** The command that starts the compositor, where that is not the usual one. */
  command?: string;
  /** `tty` is a compositor started by hand after a text login. */
  sessionType?: 'wayland' | 'tty';
  /** A numeric id, as a machine with audit support gives. Containers otherwise count c1, c2 and so on. */
  sessionId?: number;
  /** A shell command that the compositor runs as it starts, like an `exec` line in its config. */
  startup?: string;
  /** More lines for the compositor's config (sway, Wayfire). */
  compositorConfig?: string;
  /** A Wayland global that the compositor does not offer, such as `ext_idle_notifier_v1`. */
  without?: string;
  /** The session's PAM service, by which a display manager's sessions are known. */
  pamService?: string;
}

const HEADLESS = ['WLR_BACKENDS=headless', 'WLR_RENDERER=pixman', 'WLR_LIBINPUT_NO_DEVICES=1'];
/** The script that every compositor runs as it starts. Hyprland's config is the caller's to write, and must name it. */
export const STARTUP = '/run/bed/startup';

const COMMANDS = {
  sway: 'sway',
  labwc: `labwc -s ${STARTUP}`,
  wayfire: 'wayfire',
  hyprland: 'start-hyprland',
};

let logins = 0;

/** Starts a command in a new session on seat0. */
async function openSession(
  shell: Shell,
  type: string,
  command: string,
  options: string[],
  pamService = 'login',
): Promise<void> {
  logins += 1;
  const identity = `-p User=${USER} -p PAMName=${pamService} -p WorkingDirectory=${HOME} -p IgnoreSIGPIPE=no`;
  const session = `-E XDG_SESSION_TYPE=${type} -E XDG_SESSION_CLASS=user -E XDG_SEAT=seat0`;
  await shell.root(
    `systemd-run -q --unit=bed-login-${logins} ${identity} ${session} ${options.map(quote).join(' ')} ${command}`,
  );
}

/** Starts a compositor in a new session, and gives the environment of its children. */
export async function startCompositor(shell: Shell, options: LoginOptions): Promise<Record<string, string>> {
  const { compositor = 'sway', sessionType = 'wayland', startup = '', compositorConfig = '' } = options;
  await shell.root('rm -f /run/bed/session.env');
  if (options.sessionId) await shell.root(`/opt/bed/next-session-id ${options.sessionId}`);
  const script = [
    // labwc blurs the single pixel that `swaybg --color` draws.
    `echo 'P3 1 1 255 ${Buffer.from(DESKTOP_COLOUR.slice(1), 'hex').join(' ')} ' >/run/bed/wallpaper.ppm`,
    'swaybg --mode tile --image /run/bed/wallpaper.ppm &',
    'env >/run/bed/session.new && mv /run/bed/session.new /run/bed/session.env',
    startup,
  ];
  await shell.write(STARTUP, `#!/bin/sh\n${script.join('\n')}\n`, '755');
  if (compositor === 'sway')
    await shell.write(
      '.config/sway/config',
      `xwayland disable\nswaybg_command -\nexec ${STARTUP}\n${compositorConfig}\n`,
    );
  if (compositor === 'wayfire')
    await shell.write(
      '.config/wayfire.ini',
      `[autostart]\nautostart_wf_shell = false\nbed = ${STARTUP}\n${compositorConfig}\n`,
    );
  const display = shell.machine.sessionOptions ?? HEADLESS.map((variable) => `--setenv=${variable}`);
  const launcher = options.without ? `/opt/bed/without-global ${options.without} ` : '';
  const command = options.command ?? COMMANDS[compositor];
  await openSession(shell, sessionType, launcher + command, display, options.pamService);
  const lines = await waitFor(`${compositor} to start`, () => shell.read('/run/bed/session.env'));
  return Object.fromEntries([...lines.matchAll(/^(\w+)=(.*)$/gm)].map(([, name, value]) => [name, value]));
}

/** Opens a text session of the same user on the same seat, and gives its id. */
export async function startTextSession(shell: Shell): Promise<string> {
  const file = `/run/bed/text-session-${logins}`;
  await openSession(shell, 'tty', `sh -c 'printenv XDG_SESSION_ID >${file}; exec sleep infinity'`, []);
  return waitFor('a second session', () => shell.read(file));
}
