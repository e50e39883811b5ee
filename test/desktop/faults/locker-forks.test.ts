// Lockers of several processes, of which the one that connected need not be the last to hold the socket.
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { nextPrompt, Vigil } from '../support/vigil.ts';
import { copyWaylandScript } from '../support/wayland-scripts.ts';

test.for(['foreground', 'background'])(
  'a locker that is killed in the %s, while its child keeps the socket open, is replaced',
  async (place, { desktop }) => {
    if (place === 'background') await desktop.write('.config/swaylock/config', 'daemonize\n');
    const sharer = await copyWaylandScript(desktop, 'socket-sharer.py');
    await desktop.lockers.wrap('swaylock', `exec ${sharer} $REAL "$@"`);
    await desktop.daemon.start({ backend: 'swaylock' });
    const vigil = await Vigil.overLock(desktop);
    let locker = await nextPrompt(desktop, 'swaylock');
    if (place === 'background') locker = await desktop.lockers.daemonized('swaylock');
    const child = await desktop.lockers.only('sleep');
    await desktop.kill(locker);
    await nextPrompt(desktop, 'swaylock', locker);
    await waitFor('the child to be ended', async () => !(await desktop.pids('sleep')).includes(child));
    await vigil.endWithPassword();
    expect(await desktop.lockers.starts('swaylock')).toHaveLength(2);
  },
);

test.for(['swaylock -f', 'gtklock -d'])('%s under a script keeps its lock', async (command, { desktop }) => {
  const [name = ''] = command.split(' ');
  await desktop.write('lock.sh', `#!/bin/sh\n${command}\n`, '755');
  await desktop.daemon.start({ backend: 'custom', backend_command: '~/lock.sh', cover_delay_ms: 10_000 });
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, name);
  await desktop.lockers.daemonized(name);
  await vigil.endWithPassword();
  expect((await desktop.daemon.status()).last_failure).toBeNull();
});
