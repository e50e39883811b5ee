// `screenlockctl restart-locker`, always from a login that knows nothing of the compositor.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

function restartLocker(desktop: Desktop, flags = '') {
  return desktop.run(`screenlockctl restart-locker ${flags}`, { as: 'ssh' });
}

test.for(['swaylock', 'gtklock'])(
  'a frozen %s is replaced without unlocking',
  async (backend, { desktop }) => {
    await desktop.daemon.start({ backend, allow_unlock: true });
    const vigil = await Vigil.overLock(desktop);
    const frozen = await nextPrompt(desktop, backend);
    await desktop.kill(frozen, 'STOP');
    expect((await restartLocker(desktop)).code).toBe(0);
    await nextPrompt(desktop, backend, frozen);
    await vigil.endWithPassword();
  },
);

test('--backend gets past a locker that rejects every password, for this lock only', async ({ desktop }) => {
  await desktop.write(
    '/etc/pam.d/swaylock',
    'auth optional pam_exec.so expose_authtok /usr/bin/touch /run/bed/tried\nauth requisite pam_exec.so /usr/bin/false\n',
  );
  await desktop.daemon.start({ backend: 'swaylock', backend_args: '--color 336699', fallback: 'none' });
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'swaylock');
  await desktop.typePassword();
  await waitFor('the password to be rejected', () => desktop.root('ls /run/bed/tried'));

  expect((await restartLocker(desktop, '--backend gtklock')).code).toBe(0);
  const rescuer = await nextPrompt(desktop, 'gtklock');
  await desktop.kill(rescuer);
  await nextPrompt(desktop, 'gtklock', rescuer);
  await vigil.endWithPassword();

  await desktop.root('cp /etc/pam.d/gtklock /etc/pam.d/swaylock');
  const next = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'swaylock');
  await next.endWithPassword();
});

test('it changes nothing while unlocked, or for a backend that cannot be used', async ({ desktop }) => {
  await desktop.lockers.remove('gtklock');
  await desktop.daemon.start({ backend: 'swaylock' });
  const unlocked = await restartLocker(desktop);
  expect(unlocked).toMatchObject({ code: 1, stderr: expect.stringMatching(/not locked/) });
  await expectOpen(desktop);

  const vigil = await Vigil.overLock(desktop);
  const locker = await nextPrompt(desktop, 'swaylock');
  const unknown = await restartLocker(desktop, '--backend swaylok');
  expect(unknown).toMatchObject({ code: 2, stderr: expect.stringContaining('swaylock') });
  const missing = await restartLocker(desktop, '--backend gtklock');
  expect(missing).toMatchObject({ code: 1, stderr: expect.stringContaining('gtklock') });
  expect(await desktop.lockers.pids()).toEqual([locker]);
  await vigil.endWithPassword();
});
