// No default asks for less than the owner's locker, or takes a locker that PAM's rules would keep shut.
import type { Config } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { PASSWORD } from '../../bed/machine.ts';
import { shareOf } from '../../bed/screen.ts';
import { DISTRIBUTIONS } from '../../pam/stacks.ts';
import { doctor, messagesOf, problemsOf } from '../support/doctor.ts';
import { configureHyprlock, requireHyprlock } from '../support/hyprlock.ts';
import { Keyboard } from '../support/keyboard.ts';
import { breakLockers, MISBEHAVE } from '../support/locker-faults.ts';
import { countedFailures, countingStack, setStack } from '../support/prompt.ts';
import { waitForPromptText } from '../support/prompt-reader.ts';
import { waitForPower } from '../support/steps.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

/** It passes while the key is plugged in, and notes each time that it is asked. */
const KEY = 'pam_exec.so quiet /bin/sh -c [echo >>/run/bed/asked; test -e /run/bed/key]';
const CODE = 'auth required pam_google_authenticator.so';
const SCRATCH_CODE = '12345678';

const append = (desktop: Desktop, service: string, rule: string) =>
  desktop.root(`echo '${rule}' >>/etc/pam.d/${service}`);
const plugInKey = (desktop: Desktop) => desktop.root('touch /run/bed/key');
const enrol = (desktop: Desktop) =>
  desktop.write('.google_authenticator', `JBSWY3DPEHPK3PXP\n" TOTP_AUTH\n${SCRATCH_CODE}\n`, '600');

function waitForProblem(desktop: Desktop, pattern: RegExp) {
  return desktop.daemon.waitForStatus(({ problems }) =>
    problems.some(({ message }) => pattern.test(message)),
  );
}

async function openWithCode(desktop: Desktop, keyboard: Keyboard, vigil: Vigil): Promise<void> {
  await nextPrompt(desktop, 'builtin');
  await keyboard.type(`${PASSWORD}\n`);
  await waitForPromptText(desktop, 'Verification code');
  await vigil.end();
  await keyboard.type(`${SCRATCH_CODE}\n`);
  await expectOpen(desktop);
}

test("a factor in swaylock's service is asked for, also once swaylock has failed", async ({ desktop }) => {
  await setStack(desktop, ['auth requisite pam_unix.so nodelay', `auth required ${KEY}`], 'swaylock');
  await desktop.write('.config/gtklock/config.ini', '[main]\n');
  await desktop.lockers.wrap('swaylock', MISBEHAVE.whileBroken);
  const keyboard = await Keyboard.plugIn(desktop);
  await desktop.daemon.start();
  await waitForProblem(desktop, /^swaylock locks instead: gtklock would unlock without pam_exec/);
  const vigil = await Vigil.overLock(desktop);
  const locker = await nextPrompt(desktop, 'swaylock');
  await keyboard.type(`${PASSWORD}\n`);
  await waitFor('the key to be asked for', () => desktop.root('ls /run/bed/asked'));

  await breakLockers(desktop);
  await desktop.kill(locker, 'SEGV');
  await nextPrompt(desktop, 'builtin');
  await keyboard.type(`${PASSWORD}\n`);
  await waitForPromptText(desktop, /Wrong password|Not accepted|System error/);
  await vigil.end();
  await plugInKey(desktop);
  await keyboard.type(`${PASSWORD}\n`);
  await expectOpen(desktop);
});

test('a code that is added to common-auth is asked for by the built-in prompt', async ({ desktop }) => {
  await enrol(desktop);
  const keyboard = await Keyboard.plugIn(desktop);
  await desktop.lockers.wrap('swaylock');
  await desktop.daemon.start();
  await append(desktop, 'common-auth', CODE);
  // Asking for the status would make the daemon look again.
  await desktop.daemon.waitForLog(/^Locker: builtin/);
  await openWithCode(desktop, keyboard, await Vigil.overLock(desktop));
  expect(await desktop.lockers.starts('swaylock')).toEqual([]);
  await waitForProblem(desktop, /^The built-in prompt locks instead: swaylock .* pam_google_authenticator/);
});

test('under nullok a named locker stays until the owner has a secret', async ({ desktop }) => {
  await append(desktop, 'common-auth', `${CODE} nullok`);
  const keyboard = await Keyboard.plugIn(desktop);
  await desktop.daemon.start({ backend: 'swaylock' });
  await desktop.lock();
  await nextPrompt(desktop, 'swaylock');
  await desktop.unlock();
  await expectOpen(desktop);

  const vigil = await Vigil.beforeLock(desktop);
  await enrol(desktop);
  await desktop.requestLock();
  await desktop.lockers.only('builtin');
  await openWithCode(desktop, keyboard, vigil);
});

test("behind a custom locker, the prompt asks for an installed locker's code", async ({ desktop }) => {
  await enrol(desktop);
  await append(desktop, 'gtklock', CODE);
  const keyboard = await Keyboard.plugIn(desktop);
  await desktop.daemon.start({ backend: 'custom', backend_command: 'false' });
  await openWithCode(desktop, keyboard, await Vigil.overLock(desktop));
});

test('hyprlock, which asks each question in turn, keeps a service with a code', async ({ desktop, skip }) => {
  await requireHyprlock(desktop, skip);
  await Promise.all([enrol(desktop), configureHyprlock(desktop)]);
  await setStack(desktop, ['auth requisite pam_unix.so', `auth optional ${KEY}`, CODE], 'hyprlock');
  const keyboard = await Keyboard.plugIn(desktop);
  await desktop.daemon.start({ backend: 'hyprlock' });
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'hyprlock');
  await keyboard.type(`${PASSWORD}\n`);
  await waitFor('the password to pass', () => desktop.root('ls /run/bed/asked'));
  await vigil.end();
  await keyboard.type(`${SCRATCH_CODE}\n`);
  await expectOpen(desktop);
});

/** Arch's rules, without the pauses in which a locker drops what is typed. */
async function useArchRules(desktop: Desktop, ...before: string[]): Promise<void> {
  const [counting] = await countingStack(desktop);
  const faillock = /pam_faillock.*(?= preauth)/.exec(counting)[0];
  const rules = DISTRIBUTIONS.arch.map((rule) =>
    rule.replace('pam_faillock.so', faillock).replace('nullok', '$& nodelay'),
  );
  await setStack(desktop, [...before, ...rules], 'common-auth');
  await desktop.root('sed -i /pam_faildelay/d /etc/pam.d/login');
}

test.for<[string, string, Config]>([
  ['on a dark screen', 'swaylock', { screen_off_timeout: 2 }],
  ['from a script that drops its arguments', 'swaylock', { backend_command: '~/lock.sh' }],
  ['when it is named', 'waylock', { backend: 'waylock' }],
  ['with its own config', 'hyprlock', {}],
])(
  'under faillock, three presses of Return cost no try %s: %s',
  async ([, locker, settings], { desktop, skip }) => {
    await desktop.write('/run/bed/note', '#!/bin/sh\necho "($(tr -d \'\\0\'))" >>/run/bed/checked\n', '755');
    await useArchRules(desktop, 'auth [default=ignore] pam_exec.so expose_authtok /run/bed/note');
    await desktop.write('lock.sh', '#!/bin/sh\nswaylock\n', '755');
    if (locker === 'waylock') await desktop.lockers.addWaylock();
    if (locker === 'hyprlock') {
      await requireHyprlock(desktop, skip);
      await configureHyprlock(desktop);
      await desktop.user(
        'cd .config/hypr && mv hyprlock.conf look.conf && echo "source = ./look.conf" >hyprlock.conf',
      );
    }
    const keyboard = await Keyboard.plugIn(desktop);
    await desktop.daemon.start(settings);
    await desktop.lock();
    await nextPrompt(desktop, locker);
    if (locker === 'hyprlock') {
      const share = async () => shareOf((await desktop.capture()).rgb, '#402060');
      await waitFor("the owner's background", share, (found) => found > 0.9);
    }
    if (settings.screen_off_timeout) await waitForPower(desktop, [false]);
    await keyboard.typeSlowly('\n\n\n', 300);
    await keyboard.type('wrong\n');
    const checked = () => desktop.read('/run/bed/checked');
    expect(await waitFor('the wrong password', checked, (all) => all.includes('wrong'))).toBe('(wrong)');
    expect(await waitFor('it to count', () => countedFailures(desktop))).toBe(1);
    await keyboard.type(`${PASSWORD}\n`);
    await expectOpen(desktop);
  },
);

test.for(['gtklock', 'hyprlock'])(
  'under faillock, replacing %s and probing its lock cost no try',
  async (backend, { desktop, skip }) => {
    if (backend === 'hyprlock') {
      await requireHyprlock(desktop, skip);
      await configureHyprlock(desktop);
    }
    await useArchRules(desktop);
    await desktop.lockers.wrap(backend, `[ ! -e /run/bed/bypass ] || ${MISBEHAVE.bypass}`);
    const keyboard = await Keyboard.plugIn(desktop);
    await desktop.daemon.start({ backend });
    await desktop.lock();
    const first = await nextPrompt(desktop, backend);
    // Only a probe can tell that a locker without a witness has locked.
    await desktop.root('touch /run/bed/bypass');
    await desktop.user('screenlockctl restart-locker');
    await nextPrompt(desktop, backend, first);
    expect(await countedFailures(desktop)).toBe(0);
    await keyboard.type('wrong\n');
    expect(await waitFor('a wrong password to count', () => countedFailures(desktop))).toBe(1);
  },
);

test('under faillock, Return still starts a reader', async ({ desktop }) => {
  await useArchRules(desktop, `auth sufficient ${KEY}`);
  await plugInKey(desktop);
  const keyboard = await Keyboard.plugIn(desktop);
  await desktop.daemon.start();
  await desktop.lock();
  await nextPrompt(desktop, 'swaylock');
  await keyboard.type('\n');
  await expectOpen(desktop);
});

test('a named waylock whose PAM file includes a missing one gives way to the fallback', async ({
  desktop,
}) => {
  await desktop.lockers.addWaylock();
  await setStack(desktop, ['auth include system-auth'], 'waylock');
  await desktop.daemon.start({ backend: 'waylock', backend_args: '-fail-color 0xff0000' });
  await waitForProblem(desktop, /^The built-in prompt locks instead: waylock .* includes system-auth/);
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'builtin');
  await vigil.endWithPassword();
  expect(await desktop.lockers.starts('waylock')).toEqual([]);
  const said = problemsOf(await doctor(desktop)).filter(
    ({ check }) => check === 'locker' || check === 'problem',
  );
  expect(said).toMatchObject([
    { level: 'warning', message: expect.stringMatching(/passed over: .*system-auth/) },
  ]);
});

test('a configured hyprlock without a PAM file is passed over', async ({ desktop, skip }) => {
  await requireHyprlock(desktop, skip);
  await configureHyprlock(desktop);
  await desktop.root('rm /etc/pam.d/hyprlock');
  await desktop.daemon.start();
  await waitForProblem(desktop, /^swaylock locks instead: hyprlock has no \/etc\/pam\.d\/hyprlock/);
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'swaylock');
  await vigil.endWithPassword();
  expect(messagesOf(await doctor(desktop), 'locker')).toMatch(/^hyprlock is passed over: hyprlock has no /m);
});
