// Locks that are not the daemon's, and kernels that tell more or less of their end.
import type { TestContext } from 'vitest';
import type { Desktop } from '../../bed/desktop.ts';
import type { Job } from '../../bed/shell.ts';
import { waitFor } from '../../bed/wait.ts';
import { copyWaylandScript } from './wayland-scripts.ts';

/** Long enough for a wrong prompt or hint to come: the daemon takes up to a second to trust a young locker. */
export const QUIET_MS = 2000;

const WITHOUT_PIDFD_INFO = `
#include <errno.h>
#include <sys/syscall.h>
long syscall(long, ...);
int ioctl(int fd, unsigned long request, void *argument) {
  const int isPidfdGetInfo = (request & 0xffff) == 0xff0b;
  return isPidfdGetInfo ? (errno = ENOTTY, -1) : syscall(SYS_ioctl, fd, request, argument);
}`;

/** The bed shares the host's kernel. */
export async function requireExitStatus(
  desktop: Desktop,
  { skip }: Pick<TestContext, 'skip'>,
): Promise<void> {
  const [major = 0, minor = 0] = (await desktop.root('uname -r')).split('.').map(Number);
  skip(major * 1000 + minor < 6015, "only Linux 6.15 and later give the exit status of another's child");
}

/** Makes user services meet a kernel older than 6.15. Call it before the daemon starts. */
export async function hideExitStatus(desktop: Desktop): Promise<void> {
  const shim = '/run/bed/without-pidfd-info.so';
  await desktop.root(`cc -shared -fPIC -o ${shim} -x c -`, { input: WITHOUT_PIDFD_INFO });
  await desktop.user(`systemctl --user set-environment LD_PRELOAD=${shim}`);
}

/** Starts a locker from a terminal, and gives the pid of the process that holds the screen. */
export async function lockByHand(desktop: Desktop, command = 'swaylock'): Promise<number> {
  const job = await desktop.spawn(command);
  await desktop.waitForScreen('prompt');
  if (!command.includes(' -f')) return job.pid;
  await job.wait();
  return desktop.lockers.only('swaylock');
}

export interface StandInShell extends Job {
  /** Locks without the daemon, as its own key binding does. */
  lock(): Promise<void>;
  /** Waits until it has said `word` this many times. */
  said(word: 'locked' | 'unlocked' | 'refused', times?: number): Promise<void>;
}

/** The arguments by which DankMaterialShell is known from 1.6 on. */
export const AS_DMS = '-p /run/user/1000/danklinux-shell/3fa9c2';

/** stand-in-shell.py describes the habits. QUICKSHELL_AS_LOCKER makes it the locker. */
export async function startShell(
  desktop: Desktop,
  ...habits: ('tells' | 'answers' | typeof AS_DMS)[]
): Promise<StandInShell> {
  await desktop.root('ln -sf /usr/bin/swaylock /run/bed/shell-prompt');
  const job = await desktop.spawn(
    `${await copyWaylandScript(desktop, 'stand-in-shell.py')} ${habits.join(' ')}`,
  );
  await job.waitForOutput(/running/);
  // Like the real command, it knows the shell only under the same name for the display.
  const command = `[ "$WAYLAND_DISPLAY" = ${desktop.env.WAYLAND_DISPLAY} ] && kill -s USR1 ${job.pid}`;
  await desktop.write('/usr/local/sbin/qs', `#!/bin/sh\n${command}\n`, '755');
  const count = async (word: string) =>
    (await job.output()).split('\n').filter((line) => line === word).length;
  return {
    ...job,
    lock: () => job.kill('USR1'),
    said: async (word, times = 1) => {
      await waitFor(`the shell to say ${word} ${times} time(s)`, async () => (await count(word)) >= times);
    },
  };
}
