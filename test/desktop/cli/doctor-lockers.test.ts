// The doctor on the lockers and the configs.
import { CONFIG_FILE } from '../../bed/daemon.ts';
import { expect, test } from '../../bed/fixture.ts';
import { startDisplayManager } from '../support/display-manager.ts';
import { expectClean, expectFix, expectProblems, install } from '../support/doctor.ts';
import { breakLockers, MISBEHAVE, repairLockers } from '../support/locker-faults.ts';
import { lastShield } from '../support/shielded.ts';

test('a locker that is missing, too old or without its PAM file', async ({ desktop }) => {
  await install(desktop);
  await desktop.daemon.configure({ backend: 'waylock' });
  await expectProblems(desktop, /^warning locker: waylock is not installed, so gtklock would lock/);
  await desktop.daemon.configure({ backend: 'waylock', fallback: 'none' });
  await expectProblems(desktop, /^failure locker: waylock is not installed/);
  await desktop.daemon.configure({ fallback: 'waylock' });
  await expectProblems(desktop, /^warning locker: waylock is not installed\. It is passed over/);

  await desktop.write('/usr/local/sbin/gtklock', '#!/bin/sh\necho gtklock v3.0.0\n', '755');
  await desktop.daemon.configure({ backend: 'gtklock' });
  await expectProblems(desktop, /^failure locker: gtklock 3\.0 is too old/);
  await desktop.daemon.configure({});
  await expectProblems(desktop, /^warning locker: gtklock 3\.0 .*passed over/);
  await desktop.lockers.unwrap('gtklock');

  // readme.test.ts runs this fix, which takes sudo.
  await desktop.root('rm /etc/pam.d/gtklock');
  const pam = await expectProblems(desktop, /^warning locker: gtklock has no \/etc\/pam\.d\/gtklock/);
  expect(pam.command).toContain('sudo tee /etc/pam.d/gtklock');

  await desktop.lockers.remove('gtklock', 'swaylock', 'hyprlock');
  const none = await expectProblems(desktop, /^failure locker: No usable locker/);
  expect(none.command).toBe('sudo apt install swaylock');
  await desktop.root('chmod +x /usr/bin/swaylock');
  await expectClean(desktop);
});

test('a backend that would not start', async ({ desktop }) => {
  await install(desktop);
  await desktop.daemon.configure({ backend: 'swaylock', backend_command: '~/lock.sh', fallback: 'none' });
  await desktop.write('lock.sh', '#!/bin/sh\nexec swaylock "$@"\n');
  await expectProblems(desktop, /^failure locker: backend_command, .*lock\.sh, cannot be run/);
  await desktop.user('chmod +x lock.sh');
  await expectClean(desktop);

  await desktop.daemon.configure({ backend: 'custom', backend_command: '~/lock.sh', fallback: 'none' });
  await expectClean(desktop);
  await desktop.daemon.configure({ backend: 'custom', fallback: 'none' });
  await expectProblems(desktop, /^warning config: .*needs backend_command/, /^failure locker: No usable/);

  await desktop.daemon.configure({ backend: 'gdm' });
  await expectProblems(desktop, /^warning locker: GDM is not running/);
  await startDisplayManager(desktop, 'gdm');
  await expectProblems(desktop, /^warning locker: GDM cannot return to a session opened by login/);

  await desktop.write('/usr/local/sbin/hyprlock', '#!/bin/sh\nexit 1\n', '755');
  await desktop.root('cp /etc/pam.d/swaylock /etc/pam.d/hyprlock');
  await desktop.daemon.configure({ backend: 'hyprlock' });
  await expectProblems(desktop, /^warning locker: hyprlock does not start without a config/);
  await desktop.daemon.configure({ backend: 'waylock', fallback: 'hyprlock' });
  await expectProblems(desktop, /^failure locker: waylock is not installed$/);

  await desktop.lockers.wrap('swaylock', MISBEHAVE.whileBroken);
  await breakLockers(desktop);
  await desktop.daemon.configure({ backend: 'swaylock', fallback: 'none' });
  await desktop.daemon.restart();
  await desktop.user('screenlockctl lock');
  await lastShield(desktop);
  await repairLockers(desktop);
  await expectFix(desktop, /^failure daemon: No locker works.*swaylock/);
  await desktop.unlock();
});

test('a bad value in the config that the service reads, and grace periods', async ({ desktop }) => {
  await install(desktop);
  await desktop.write(CONFIG_FILE, '[General]\n\nidle_lock_timeout = soon\n');
  const bad = await expectProblems(desktop, /^warning config: .*config\.ini:3: .*soon/);
  expect(bad.fix).toContain('line 3');
  const otherShell = await desktop.user('XDG_CONFIG_HOME=/nowhere screenlockctl doctor');
  expect(otherShell).toContain('config.ini:3');

  await desktop.daemon.configure({ backend: 'swaylock', backend_args: '--grace 5' });
  await expectProblems(desktop, /^warning grace: backend_args .* for 5 s/);
  await desktop.daemon.configure({});

  await desktop.write('.config/swaylock/config', 'color=000000\ngrace=2\n');
  await expectFix(desktop, /^warning grace: .*swaylock\/config:2 .* for 2 s/);
  expect(await desktop.read('.config/swaylock/config')).toBe('color=000000');

  await desktop.write('/usr/local/sbin/hyprlock', '#!/bin/sh\n', '755');
  await desktop.root('cp /etc/pam.d/swaylock /etc/pam.d/hyprlock');
  await desktop.write('.config/hypr/hyprlock.conf', 'general {\n  # grace = 9\n  grace = 30\n}\n');
  await expectFix(desktop, /^warning grace: .*hyprlock\.conf:3 .* for 30 s/);
});
