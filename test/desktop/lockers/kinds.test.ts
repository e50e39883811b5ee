// Lockers other than the usual ones: hyprlock, custom and old ones, and one that no witness sees.
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { configureHyprlock, requireHyprlock } from '../support/hyprlock.ts';
import { causeProtocolError, MISBEHAVE } from '../support/locker-faults.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

test('hyprlock confirms, is replaced after a crash, and obeys a permitted Unlock', async ({
  desktop,
  skip,
}) => {
  await requireHyprlock(desktop, skip);
  await configureHyprlock(desktop);
  await desktop.daemon.start({ backend: 'hyprlock', allow_unlock: true });
  const vigil = await Vigil.overLock(desktop);
  await desktop.daemon.waitForLog(/Locked by hyprlock$/);
  const killed = await nextPrompt(desktop, 'hyprlock');
  await desktop.kill(killed);
  const dropped = await nextPrompt(desktop, 'hyprlock', killed);
  await causeProtocolError(desktop, dropped);
  await nextPrompt(desktop, 'hyprlock', dropped);
  await vigil.endWithPassword();

  await desktop.lock();
  await desktop.user('loginctl unlock-session');
  await expectOpen(desktop);
});

test.for(['exec swaylock', 'swaylock -f'])(
  'a custom locker (%s) may still use {ready_fd}, and is supervised',
  async (command, { desktop }) => {
    await desktop.write('my locker', `#!/bin/sh\n${command} --ready-fd "\${1#--tell=}"\n`, '755');
    await desktop.daemon.start({
      backend: 'custom',
      backend_command: '~/my locker',
      backend_args: '--tell={ready_fd}',
      fallback: 'none',
    });
    const vigil = await Vigil.overLock(desktop);
    await desktop.daemon.waitForLog(/Locked by custom$/);
    // swaylock -f changes its pid after it has locked, and then the script ends.
    await waitFor('the script to end', async () => (await desktop.run("pgrep -x 'my locker'")).code === 1);
    const killed = await nextPrompt(desktop, 'swaylock');
    await desktop.kill(killed);
    await nextPrompt(desktop, 'swaylock', killed);
    expect((await desktop.daemon.status()).locker).toBe('custom');
    await vigil.endWithPassword();
  },
);

test('swaylock before 1.8 needs nothing special, and is supervised', async ({ desktop }) => {
  const refuseOptions = `[ $# = 0 ] || { echo "swaylock: unrecognized option '$1'" >&2; exit 1; }`;
  await desktop.lockers.wrap('swaylock', refuseOptions, 'echo swaylock version 1.7.2');
  await desktop.daemon.start({ backend: 'swaylock', fallback: 'none', allow_unlock: true });
  const vigil = await Vigil.overLock(desktop);
  await desktop.daemon.waitForLog(/Locked by swaylock$/);
  const killed = await nextPrompt(desktop, 'swaylock');
  await desktop.kill(killed);
  await nextPrompt(desktop, 'swaylock', killed);
  await vigil.endWithPassword();

  await desktop.lock();
  await desktop.user('loginctl unlock-session');
  await expectOpen(desktop);
});

test('a locker that works but bypasses its witness is not killed', async ({ desktop }) => {
  await desktop.power.setDeadline();
  await desktop.lockers.wrap('swaylock', MISBEHAVE.bypass);
  // Nothing holds its request back, so a cover that came first would get it refused.
  await desktop.daemon.start({ backend: 'swaylock', cover_delay_ms: 5000 });
  await desktop.power.waitForInhibitor();
  const vigil = await Vigil.overLock(desktop);
  const locker = await desktop.lockers.only('swaylock');
  await desktop.daemon.waitForState('locked');
  expect((await desktop.power.suspend()).screen).toBe('prompt');
  // A password that overtook the probe after the wake would be followed by a new lock.
  await desktop.user('screenlockctl lock --wait');
  expect(await desktop.lockers.pids()).toEqual([locker]);
  await vigil.endWithPassword();
  expect(await desktop.lockers.starts('swaylock')).toHaveLength(1);
});
