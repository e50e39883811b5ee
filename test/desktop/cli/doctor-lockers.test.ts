// The doctor on the lockers and the configs.
import { CONFIG_FILE } from '../../bed/daemon.ts';
import { expect, test } from '../../bed/fixture.ts';
import { startDisplayManager } from '../support/display-manager.ts';
import { doctor, expectClean, expectFix, expectProblems, install, messagesOf } from '../support/doctor.ts';
import { breakLockers, MISBEHAVE, repairLockers } from '../support/locker-faults.ts';
import { waitForPromptText } from '../support/prompt-reader.ts';
import { lastShield } from '../support/shielded.ts';
import { nextPrompt } from '../support/vigil.ts';

test('a locker that is missing, too old or without its PAM file', async ({ desktop }) => {
  await install(desktop);
  await desktop.daemon.configure({ backend: 'waylock' });
  await expectProblems(
    desktop,
    /^warning locker: The built-in prompt locks instead: waylock is not installed/,
  );
  await desktop.daemon.configure({ backend: 'waylock', fallback: 'none' });
  await expectProblems(
    desktop,
    /^failure locker: A lock would have no password prompt: waylock is not installed/,
  );
  await desktop.daemon.configure({ fallback: 'waylock' });
  await expectProblems(desktop, /^warning locker: waylock is passed over: waylock is not installed/);

  await desktop.write('/usr/local/sbin/gtklock', '#!/bin/sh\necho gtklock v3.0.0\n', '755');
  await desktop.daemon.configure({ backend: 'gtklock' });
  await expectProblems(desktop, /^failure locker: Your locker may not work: gtklock 3\.0 is too old/);
  await desktop.daemon.configure({});
  await expectProblems(desktop, /^warning locker: gtklock is passed over: gtklock 3\.0 /);
  await desktop.lockers.unwrap('gtklock');

  // readme.test.ts runs this fix, which takes sudo.
  await desktop.root('rm /etc/pam.d/gtklock');
  const pam = await expectProblems(desktop, /^warning locker: .*: gtklock has no \/etc\/pam\.d\/gtklock/);
  expect(pam.command).toContain('sudo tee /etc/pam.d/gtklock');

  await desktop.lockers.remove('gtklock', 'swaylock', 'hyprlock');
  await expectClean(desktop);
  expect(messagesOf(await doctor(desktop), 'locker')).toMatch(
    /^builtin .* in use, with \/etc\/pam\.d\/login$/,
  );
  await desktop.daemon.configure({ backend_args: '-e' });
  await expectProblems(desktop, /^warning locker: .*: the built-in prompt ignores backend_args/);
  await desktop.daemon.configure({ backend_command: 'true' });
  expect(messagesOf(await doctor(desktop), 'locker')).toMatch(
    /^true is the one in use\nbuiltin .* a fallback/,
  );
  await desktop.daemon.configure({});

  await desktop.lockers.remove('builtin');
  const none = await expectProblems(desktop, /^failure locker: .*: no usable locker/);
  expect(none.command).toBe('sudo apt install swaylock');
  await desktop.root('chmod +x /usr/bin/swaylock');
  await expectClean(desktop);
});

test('a backend that would not start', async ({ desktop }) => {
  await install(desktop);
  await desktop.daemon.configure({ backend: 'swaylock', backend_command: '~/lock.sh', fallback: 'none' });
  await desktop.write('lock.sh', '#!/bin/sh\nexec swaylock "$@"\n');
  await expectProblems(desktop, /^failure locker: .*: backend_command, .*lock\.sh, cannot be run/);
  await desktop.user('chmod +x lock.sh');
  await expectClean(desktop);

  await desktop.daemon.configure({ backend: 'custom', backend_command: '~/lock.sh', fallback: 'none' });
  await expectClean(desktop);
  await desktop.daemon.configure({ backend: 'custom', fallback: 'none' });
  await expectProblems(desktop, /^warning config: .*needs backend_command/, /^failure locker: .*: no usable/);

  await desktop.daemon.configure({ backend: 'gdm' });
  await expectProblems(desktop, /^warning locker: .*: GDM is not running/);
  await startDisplayManager(desktop, 'gdm');
  await expectProblems(desktop, /^warning locker: .*: GDM cannot return to a session opened by login/);

  await desktop.write('/usr/local/sbin/hyprlock', '#!/bin/sh\nexit 1\n', '755');
  await desktop.root('cp /etc/pam.d/swaylock /etc/pam.d/hyprlock');
  await desktop.daemon.configure({ backend: 'hyprlock' });
  await expectProblems(desktop, /^warning locker: .*: hyprlock does not start without a config/);
  await desktop.daemon.configure({ backend: 'waylock', fallback: 'hyprlock' });
  await expectProblems(
    desktop,
    /^failure locker: A lock would have no password prompt: waylock is not installed$/,
  );

  await desktop.lockers.wrap('swaylock', MISBEHAVE.whileBroken);
  await breakLockers(desktop);
  await desktop.daemon.configure({ backend: 'swaylock', fallback: 'none' });
  await desktop.daemon.restart();
  await desktop.requestLock();
  await lastShield(desktop);
  await repairLockers(desktop);
  const failed = /^warning problem: The lock had no password prompt: swaylock/;
  const { command = 'false' } = await expectProblems(
    desktop,
    /^failure daemon: No locker works.*swaylock/,
    failed,
  );
  await desktop.user(command);
  await desktop.unlock();
  await expectProblems(desktop, failed);
  await desktop.lock();
  await desktop.unlock();
  await expectClean(desktop);
});

test("lines of the compositor's config that lock without the daemon", async ({ start }) => {
  const desktop = await start({ compositorConfig: 'set $lock swaylock -f\ninclude keys' });
  await install(desktop);
  await desktop.write('.config/sway/keys', '# exec swayidle\nexec swayidle\nbindsym Mod4+l exec $lock\n');
  await expectProblems(
    desktop,
    /^warning compositor-config: .*sway\/keys:2 still starts swayidle/,
    /^warning compositor-config: .*sway\/keys:3 binds it to swaylock/,
  );
  await desktop.write('.config/sway/keys', 'bindsym Mod4+l exec loginctl lock-session\n');
  await expectClean(desktop);
});

test('a bad value in the config that the service reads, and grace periods', async ({ desktop }) => {
  await install(desktop);
  await desktop.write(CONFIG_FILE, '[General]\n\nidle_lock_timeout = soon\n');
  const bad = await expectProblems(desktop, /^warning config: .*config\.ini:3: .*soon/);
  expect(bad.fix).toContain('line 3');
  const otherShell = await desktop.user('XDG_CONFIG_HOME=/nowhere screenlockctl doctor');
  expect(otherShell).toContain('config.ini:3');

  await desktop.daemon.configure({ backend: 'swaylock', backend_args: '--grace 5' });
  await expectProblems(desktop, /^warning grace: For 5 s .*: backend_args/);
  await desktop.daemon.configure({});

  await desktop.write('.config/swaylock/config', 'color=000000\ngrace=2\n');
  await expectFix(desktop, /^warning grace: For 2 s .*swaylock\/config:2 /);
  expect(await desktop.read('.config/swaylock/config')).toBe('color=000000');

  const hyprlock = (version: string) =>
    desktop.write('/usr/local/sbin/hyprlock', `#!/bin/sh\necho Hyprlock version v${version}\n`, '755');
  await hyprlock('0.9.6');
  await desktop.root('cp /etc/pam.d/swaylock /etc/pam.d/hyprlock');
  await desktop.write('.config/hypr/hyprlock.conf', 'general {\n  # grace = 9\n  grace = 30\n}\n');
  await desktop.daemon.configure({ backend: 'hyprlock', backend_args: '-g 7' });
  await expectProblems(desktop, /^warning grace: For 7 s .*: backend_args/);
  await desktop.daemon.configure({ backend: 'hyprlock' });
  await hyprlock('0.8.2');
  await expectFix(desktop, /^warning grace: For 30 s .*hyprlock\.conf:3 /);
});

/** Exits 0 if the real PAM lets the user through the service. */
const AUTHENTICATE = `import ctypes, sys
pam, handle = ctypes.CDLL('libpam.so.0'), ctypes.c_void_p()
conversation = (ctypes.c_void_p * 2)()
sys.exit(pam.pam_start(b'swaylock', b'tester', conversation, ctypes.byref(handle)) or pam.pam_authenticate(handle, 0))`;

test('the doctor agrees with PAM on which includes let nobody in', async ({ desktop }) => {
  await desktop.daemon.configure({ backend: 'swaylock' });
  await desktop.write('authenticate.py', AUTHENTICATE);
  const stacks: [own: string, included: string, fault?: RegExp][] = [
    ['-auth SubStack \\\n more # note', 'account include gone\n# @include gone'],
    ['auth include gone', '', /swaylock includes gone, which does not exist/],
    ['auth include more\r', '', /swaylock has Windows line ends/],
    ['@include more', 'auth substack gone', /more includes gone/],
    ['auth include /etc/pam.d/more', '@include gone', /more includes gone/],
    ['auth include more', 'auth include swaylock', /more includes swaylock in a loop/],
  ];
  for (const [own, included, fault] of stacks) {
    await desktop.write('/etc/pam.d/swaylock', `${own}\nauth required pam_permit.so\n`);
    await desktop.write('/etc/pam.d/more', `${included}\nauth required pam_permit.so\n`);
    expect((await desktop.run('python3 authenticate.py')).code === 0, own).toBe(!fault);
    const said = messagesOf(await doctor(desktop), 'locker');
    expect(said).toMatch(fault ?? /swaylock .* is the one in use/);
    expect(said).toMatch(fault ? /builtin .*pam\.d\/gtklock/ : /builtin .*pam\.d\/swaylock/);
  }
});

test("the lockers' configs in the system's folders, hyprlock's PAM service, and swaylock-effects' version", async ({
  desktop,
}) => {
  await desktop.user(`systemctl --user set-environment XDG_CONFIG_DIRS=/run/bed/site`);
  await desktop.lockers.wrap('hyprlock', 'exit 1', 'echo Hyprlock version v0.9.6');
  await desktop.lockers.wrap(
    'swaylock',
    '',
    `echo "swaylock version 496059a (Dec 29 2023, branch 'v1.6-fixes')"`,
  );
  await desktop.write('/run/bed/site/gtklock/config.ini', '');
  await desktop.write('/run/bed/site/hypr/hyprlock.conf', 'auth {\n  pam:module = two-factors\n}\n');
  await desktop.daemon.configure({ backend: 'hyprlock' });
  await install(desktop);
  const { command = 'false' } = await expectProblems(
    desktop,
    /^warning locker: hyprlock is passed over: hyprlock has no .*two-factors, /,
  );
  expect(messagesOf(await doctor(desktop), 'locker')).toMatch(/^builtin .*pam\.d\/swaylock$/m);
  await desktop.root(command.replace('sudo ', ''));
  expect(messagesOf(await doctor(desktop), 'locker').split('\n')).toEqual([
    expect.stringMatching(/^swaylock \(/),
    expect.stringMatching(/^gtklock .* with \/run\/bed\/site\/gtklock\/config\.ini and /),
    expect.stringMatching(/^hyprlock .* with \/run\/bed\/site\/hypr\/hyprlock\.conf and .*two-factors$/),
    expect.stringMatching(/^builtin .*two-factors$/),
  ]);

  await desktop.root(
    'cd /etc/pam.d && cp two-factors three-factors && sed -i s/two/three/ /run/bed/site/hypr/*',
  );
  await desktop.requestLock();
  const prompt = await nextPrompt(desktop, 'builtin');
  const [, , service] = (await desktop.root(`cat /proc/${prompt}/cmdline`)).split('\0');
  expect(service).toMatch(/^three-factors\/login\n/);
  await waitForPromptText(desktop, /hyprlock exited with code 1/);
  await desktop.unlock();
});
