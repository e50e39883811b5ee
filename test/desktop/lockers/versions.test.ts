// A lock that is asked for before the lockers have told their versions.
import { CONTROL } from '../../../src/control-interface.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { nextPrompt } from '../support/vigil.ts';

/** A locker that asks for the lock when it is asked for its version, and only then goes on to `answer`. */
const outrun = (answer: string, otherwise: string) => `#!/bin/sh
case $1 in
-v) busctl --user call ${CONTROL.name} ${CONTROL.path} ${CONTROL.interface} Lock && ${answer} ;;
*) echo "$*" >>/run/bed/\${0##*/}.starts; ${otherwise} ;;
esac
`;

test('a lock right after the start passes over an old gtklock', async ({ desktop }) => {
  await desktop.write('/usr/local/sbin/gtklock', outrun('echo gtklock v3.0.0', 'exit 1'), '755');
  await desktop.daemon.start();
  await nextPrompt(desktop, 'swaylock');
  expect(await desktop.lockers.starts('gtklock')).toEqual([]);
  await desktop.unlock();
});

const OLD_SWAYLOCK = outrun('echo swaylock version 1.7.2', '[ "$1" = -f ] && exec /usr/bin/swaylock -f');

test('a lock right after the start gives an old swaylock its own flag', async ({ desktop }) => {
  await desktop.write('/usr/local/sbin/swaylock', OLD_SWAYLOCK, '755');
  await desktop.daemon.start({ backend: 'swaylock' });
  await nextPrompt(desktop, 'swaylock');
  expect(await desktop.lockers.starts('swaylock')).toEqual(['-f']);
  await desktop.unlock();
});

test('so does a lock right after a reload has found swaylock replaced', async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'swaylock' });
  await desktop.daemon.waitForLog(/^Locker: swaylock/);
  await desktop.write('/usr/local/sbin/swaylock', OLD_SWAYLOCK, '755');
  await desktop.daemon.configure({ backend: 'swaylock', fallback: 'none' });
  await nextPrompt(desktop, 'swaylock');
  expect(await desktop.lockers.starts('swaylock')).toEqual(['-f']);
  await desktop.unlock();
});

test('a locker that does not tell its version is started all the same', async ({ desktop }) => {
  const mute = outrun('exec sleep 600', 'exec /usr/bin/swaylock "$@"');
  await desktop.write('/usr/local/sbin/swaylock', mute, '755');
  await desktop.daemon.start({ backend: 'swaylock' });
  await nextPrompt(desktop, 'swaylock');
  await desktop.daemon.waitForLog(/swaylock has not told its version/);
  expect(await desktop.lockers.starts('swaylock')).toEqual([expect.stringMatching(/^--ready-fd /)]);
  await desktop.unlock();
});

test("a lock does not wait for a fallback's version", async ({ desktop }) => {
  const mute = '#!/bin/sh\ntouch /run/bed/asked\nsleep 600\n';
  await desktop.write('/usr/local/sbin/gtklock', mute, '755');
  await desktop.daemon.start({ backend: 'swaylock' });
  await waitFor('the question', () => desktop.root('ls /run/bed/asked'));
  // Other tests rely on the bed not taking the question for a locker.
  expect(await desktop.lockers.pids()).toEqual([]);
  await desktop.lock();
  expect(await desktop.daemon.log()).not.toContain('has not told its version');
  await desktop.unlock();
});
