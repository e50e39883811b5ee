// `backend_command` as people write it: a script that starts the locker and does not exec it.
import { expect, test } from '../../bed/fixture.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

const SCRIPTS = {
  'tidies up after the locker in sh': '#!/bin/sh\nswaylock "$@"\nrm -f /run/bed/picture.png\n',
  'runs a helper beside the locker in bash': '#!/bin/bash\nsleep 600 &\nswaylock "$@"\nkill %%\nsleep 0.1\n',
  'drops the arguments and forks': '#!/bin/sh\nswaylock -f\n',
  'forks and then fails': '#!/bin/sh\nswaylock -f "$@"\nfalse\n',
  'traps its own exit': '#!/bin/bash\ntrap "rm -f /run/bed/picture.png" EXIT\nswaylock "$@"\n',
  'leaves the locker in the background': '#!/bin/sh\nswaylock "$@" &\n',
};

test.for(Object.entries(SCRIPTS))(
  'behind a script that %s, a crash is no unlock and Unlock reaches the locker',
  async ([, script], { desktop }) => {
    await desktop.write('lock.sh', script, '755');
    await desktop.daemon.start({
      backend: 'swaylock',
      backend_command: '~/lock.sh',
      fallback: 'none',
      allow_unlock: true,
    });
    const vigil = await Vigil.overLock(desktop);
    let locker = await nextPrompt(desktop, 'swaylock');
    for (const signal of ['SEGV', 'KILL']) {
      await desktop.kill(locker, signal);
      locker = await nextPrompt(desktop, 'swaylock', locker);
    }
    await vigil.endWithPassword();

    await desktop.lock();
    await desktop.user('loginctl unlock-session');
    await expectOpen(desktop);
  },
);

test.for(['swaylock', 'gtklock'])(
  'when the script around %s is killed, one prompt is left',
  async (backend, { desktop }) => {
    await desktop.write('lock.sh', `#!/bin/sh\n${backend} "$@"\n`, '755');
    await desktop.daemon.start({ backend, backend_command: '~/lock.sh' });
    const vigil = await Vigil.overLock(desktop);
    const orphan = await nextPrompt(desktop, backend);
    await desktop.kill(await desktop.lockers.only('lock.sh'), 'TERM');
    await nextPrompt(desktop, backend, orphan);
    expect(await desktop.lockers.pids()).toHaveLength(1);
    await vigil.endWithPassword();
  },
);

test('behind a script that forks and then stays, a crash is noticed and the next Lock locks', async ({
  desktop,
}) => {
  await desktop.write('lock.sh', '#!/bin/sh\nswaylock -f "$@"\nsleep 1000\n', '755');
  await desktop.daemon.start({ backend: 'swaylock', backend_command: '~/lock.sh', fallback: 'none' });
  let locker: number | undefined;
  for (let lock = 0; lock < 2; lock++) {
    const vigil = await Vigil.overLock(desktop);
    locker = await nextPrompt(desktop, 'swaylock', locker);
    await desktop.kill(locker);
    locker = await nextPrompt(desktop, 'swaylock', locker);
    await vigil.end();
    await desktop.typePassword();
    await desktop.waitForScreen('desktop');
  }
});
