// Compositors that come back after a crash, and further ones inside the desktop.
import { NAME } from '../../../src/common/product.ts';
import type { Desktop, DesktopOptions } from '../../bed/desktop.ts';
import type { Job } from '../../bed/shell.ts';
import { waitFor } from '../../bed/wait.ts';

/** The line that the release's manual gave for plain sway. */
export const SWAY_LINE = `exec systemctl --user import-environment WAYLAND_DISPLAY && systemctl --user restart ${NAME}`;

const SESSION_ENV = '/run/bed/session.env';
const HOLD = '/run/bed/hold-compositor';

const LAUNCH = {
  plain: '/usr/bin/sway',
  // As uwsm does it.
  service: `systemd-run -q --user --wait -E XDG_SESSION_ID -E WLR_BACKENDS -E WLR_RENDERER -E WLR_LIBINPUT_NO_DEVICES /usr/bin/sway`,
};

/** Logs in to a session that starts sway again whenever it ends. */
export async function loginWithRestarts(
  desktop: Desktop,
  how: keyof typeof LAUNCH,
  options: DesktopOptions = {},
): Promise<void> {
  const loop = `while :; do ${LAUNCH[how]}; while [ -e ${HOLD} ]; do sleep 0.05; done; done`;
  await desktop.write('/usr/local/sbin/sway', `#!/bin/sh\n${loop}\n`, '755');
  await desktop.login(options);
  await desktop.root('rm /usr/local/sbin/sway');
}

export function compositorPid(desktop: Desktop): number {
  return Number(/\.(\d+)\.sock$/.exec(desktop.env.SWAYSOCK ?? '')?.[1]);
}

/** Kills sway, and waits for the next one and its wallpaper's process. With `meanwhile`, that one waits for it. */
export async function crashCompositor(desktop: Desktop, meanwhile?: () => Promise<unknown>): Promise<void> {
  await desktop.root(
    `rm ${SESSION_ENV}; ${meanwhile ? `touch ${HOLD};` : ''} kill -KILL ${compositorPid(desktop)}`,
  );
  await meanwhile?.();
  await desktop.root(`rm -f ${HOLD}`);
  const lines = await waitFor('the next compositor', () => desktop.read(SESSION_ENV));
  desktop.env = Object.fromEntries(
    [...lines.matchAll(/^(\w+)=(.*)$/gm)].map(([, name, value]) => [name, value]),
  );
}

/** Starts a sway in a terminal that exports itself as Debian's does, and waits until its daemon is up. */
export async function nestSway(
  desktop: Desktop,
  backend: 'wayland' | 'headless',
): Promise<{ job: Job; display: string }> {
  const done = '/run/bed/nested';
  const line = `${SWAY_LINE.replace('WAYLAND_DISPLAY', '$& SWAYSOCK')} && printenv WAYLAND_DISPLAY >${done}`;
  await desktop.root(`rm -f ${done}`);
  await desktop.write('nested.conf', `xwayland disable\nswaybg_command -\n${line}\n`);
  const outer = backend === 'wayland' ? desktop.env.WAYLAND_DISPLAY : undefined;
  const env = { WLR_BACKENDS: backend, WLR_RENDERER: 'pixman', WAYLAND_DISPLAY: outer, SWAYSOCK: undefined };
  const job = await desktop.spawn('/usr/bin/sway -c nested.conf', { env });
  return { job, display: await waitFor('the nested sway to restart the unit', () => desktop.read(done)) };
}
