// A stand-in for a gamepad, since a container has no uinput: a FIFO that udev's records call a joystick.
import { readFileSync } from 'node:fs';
import { UNIT } from '../../../src/common/product.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { quote } from '../../bed/host.ts';
import type { Job } from '../../bed/shell.ts';
import { waitFor } from '../../bed/wait.ts';

const NODE = '/dev/input/event0';
const RECORD = '/run/udev/data/c13:64';
const PRELOAD = `.config/systemd/user/${UNIT}.d/gamepad.conf`;

const PLUG_IN = `set -e
  gcc -O1 -Wall -Werror -shared -fPIC -o /run/bed/gamepad.so /run/bed/gamepad.c
  mkdir /dev/input
  mkfifo -m 666 ${NODE}
  mount -t tmpfs gamepad /sys/class/input
  mkdir -p /sys/class/input/event0/device /run/udev/data
  echo 13:64 >/sys/class/input/event0/dev
  echo Stand-in >/sys/class/input/event0/device/name
  echo E:ID_INPUT_JOYSTICK=1 >${RECORD}`;
const UNPLUG = `rm ${NODE} ${RECORD} && rmdir /dev/input && umount /sys/class/input`;

/** Readers of a FIFO share one queue, so each event follows the 4096 bytes that the daemon discards on waking. */
const CHATTER = `import itertools, os, struct, time
pad = os.open('${NODE}', os.O_RDWR | os.O_NONBLOCK)
for tick in itertools.count():
    now = divmod(time.monotonic_ns() // 1000, 1000000)
    try: os.write(pad, bytes(4096) + struct.pack('llHHi', *now, 1, 0x130, tick % 2))
    except BlockingIOError: pass
    time.sleep(0.1)`;

/** A daemon that starts during `work` can read the gamepad. */
export async function withGamepad<T>(desktop: Desktop, work: () => Promise<T>): Promise<T> {
  const reload = (): Promise<string> => desktop.user('systemctl --user daemon-reload', { as: 'ssh' });
  await desktop.write('/run/bed/gamepad.c', readFileSync(new URL('gamepad.c', import.meta.url)));
  await desktop.root(PLUG_IN);
  try {
    await desktop.write(PRELOAD, '[Service]\nEnvironment=LD_PRELOAD=/run/bed/gamepad.so\n');
    await reload();
    return await work();
  } finally {
    await desktop.root(UNPLUG);
    await desktop.user(`rm -f ~/${PRELOAD}`, { as: 'ssh' });
    await reload();
  }
}

/** Presses and releases a button without end, as a faulty gamepad does. */
export function chatter(desktop: Desktop): Promise<Job> {
  return desktop.spawn(`python3 -c ${quote(CHATTER)}`, { as: 'root' });
}

export async function waitForGamepad(desktop: Desktop, state: 'open' | 'closed'): Promise<void> {
  const pid = await desktop.daemon.pid();
  await waitFor(
    `the gamepad to be ${state}`,
    () => desktop.root(`ls -l /proc/${pid}/fd`),
    (files) => files.includes(NODE) === (state === 'open'),
  );
}
