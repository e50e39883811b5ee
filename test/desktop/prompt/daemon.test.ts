// The built-in prompt as the daemon starts it: as the only locker, and after all others have failed.
import { NAME } from '../../../src/common/product.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test } from '../../bed/fixture.ts';
import { PASSWORD } from '../../bed/machine.ts';
import { doctor, messagesOf } from '../support/doctor.ts';
import { Keyboard } from '../support/keyboard.ts';
import { BROKEN_MESSAGE, breakLockers, MISBEHAVE } from '../support/locker-faults.ts';
import { compileLibrary, countedFailures, countingStack, setStack, UNIX } from '../support/prompt.ts';
import { waitForPromptText } from '../support/prompt-reader.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

/** Waits for each step to show, so that the last refusal is not taken for this one. */
async function beRefused(desktop: Desktop, keyboard: Keyboard, password: string) {
  await keyboard.type(password);
  await waitForPromptText(desktop, 'Typing is hidden');
  await keyboard.type('\n');
  return waitForPromptText(desktop, /Wrong password|Not accepted/);
}

async function sendEmptyPassword(desktop: Desktop, keyboard: Keyboard): Promise<void> {
  await keyboard.type('\n');
  await waitForPromptText(desktop, 'Password: Return answers');
  await keyboard.type('\n\n\n');
  await waitForPromptText(desktop, 'Type the password first');
}

test('with no other locker, a wrong or empty password fails and the right one opens', async ({ desktop }) => {
  await desktop.lockers.remove('swaylock', 'gtklock', 'hyprlock');
  const keyboard = await Keyboard.plugIn(desktop);
  await desktop.daemon.start();
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'builtin');
  expect((await waitForPromptText(desktop, 'Keyboard')).lines).toEqual([
    'This session is locked',
    'Password',
    'Keyboard: English (US)',
  ]);
  expect((await beRefused(desktop, keyboard, `${PASSWORD}x`)).lines).toContain('Wrong password');
  await sendEmptyPassword(desktop, keyboard);
  await vigil.endWithPassword();
  expect(await desktop.root('journalctl -b -o cat')).not.toContain(PASSWORD);
});

test('after all others it says which failed, and keeps their second factor', async ({ desktop }) => {
  const module = await compileLibrary(desktop, 'scripted-pam');
  await setStack(desktop, [UNIX, `auth required ${module} code=123456`], 'swaylock');
  await setStack(desktop, [UNIX], NAME);
  await desktop.lockers.remove('hyprlock');
  for (const locker of ['swaylock', 'gtklock']) await desktop.lockers.wrap(locker, MISBEHAVE.whileBroken);
  await breakLockers(desktop);
  const keyboard = await Keyboard.plugIn(desktop);
  await desktop.daemon.start({ backend: 'swaylock', fallback: 'gtklock, builtin' });
  expect(messagesOf(await doctor(desktop), 'locker').match(/^A fallback .*/gm)).toEqual([
    'A fallback asks for less: if swaylock fails, gtklock unlocks without scripted-pam',
  ]);
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'builtin');
  await waitForPromptText(desktop, new RegExp(`(swaylock|gtklock).*${BROKEN_MESSAGE}`));

  await beRefused(desktop, keyboard, 'wrong');
  await sendEmptyPassword(desktop, keyboard);
  await keyboard.type(`${PASSWORD}\n`);
  await waitForPromptText(desktop, 'Verification code:');
  await beRefused(desktop, keyboard, '654321');
  await keyboard.type(`${PASSWORD}\n`);
  await waitForPromptText(desktop, 'Verification code:');
  await vigil.end();
  await keyboard.type('123456\n');
  await expectOpen(desktop);
});

test("only what is submitted counts as a failed login, and faillock's notice shows", async ({ desktop }) => {
  await setStack(desktop, await countingStack(desktop, 'pam_unix.so nodelay'), NAME);
  const keyboard = await Keyboard.plugIn(desktop);
  await desktop.daemon.start({ backend: 'builtin' });
  const vigil = await Vigil.overLock(desktop);
  const first = await nextPrompt(desktop, 'builtin');
  // Return alone, as to wake the screen, leaves PAM waiting at its question.
  await sendEmptyPassword(desktop, keyboard);
  await desktop.kill(first);
  const second = await nextPrompt(desktop, 'builtin', first);
  await keyboard.type('\n');
  await waitForPromptText(desktop, 'Password:');
  await keyboard.type('half\x1b');
  await waitForPromptText(desktop, 'This session is locked');
  await desktop.daemon.restart();
  await desktop.daemon.waitForState('locked');
  await desktop.user('screenlockctl restart-locker');
  await nextPrompt(desktop, 'builtin', second);
  expect(await countedFailures(desktop)).toBe(0);

  for (const failures of [1, 2, 3]) {
    await beRefused(desktop, keyboard, 'wrong');
    expect(await countedFailures(desktop)).toBe(failures);
  }
  const { text } = await beRefused(desktop, keyboard, PASSWORD);
  expect(text).toContain('The account is locked due to 3 failed logins. (10 minutes left to unlock)');

  await countingStack(desktop);
  await beRefused(desktop, keyboard, 'wrong');
  await vigil.endWithPassword();
  expect(await countedFailures(desktop)).toBe(0);

  // A service that is removed under the lock gives way to the next, and not to `other`.
  await desktop.lock();
  await setStack(desktop, ['auth requisite pam_deny.so'], 'other');
  await desktop.root(`rm /etc/pam.d/${NAME}`);
  await desktop.unlock();
});

/** Leaves the service's only file in the folder that not every PAM reads. */
function moveToUsrEtc(desktop: Desktop, service: string): Promise<string> {
  return desktop.root(`mkdir -p /usr/etc/pam.d && mv /etc/pam.d/${service} /usr/etc/pam.d`);
}

test('a service in /usr/etc is passed over where PAM does not read that folder', async ({ desktop }) => {
  await desktop.lockers.remove('gtklock', 'hyprlock');
  await moveToUsrEtc(desktop, 'swaylock');
  await setStack(desktop, [UNIX], NAME);
  await setStack(desktop, ['auth requisite pam_deny.so'], 'other');
  await desktop.daemon.start();
  expect(messagesOf(await doctor(desktop), 'locker')).toContain('swaylock has no /etc/pam.d/swaylock');
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'builtin');
  await moveToUsrEtc(desktop, NAME);
  await vigil.endWithPassword();
});

test.for([
  ['no auth rule', '#auth include login', 'has no auth rule'],
  ['a byte order mark', '\ufeff#%PAM-1.0\nauth include login', 'starts with a byte order mark'],
  ['an include that PAM does not seek', 'auth include shared', 'may not seek at /usr/lib/pam.d/shared'],
])('a service with %s gives way to one that lets the owner in', async ([, rule, fault], { desktop }) => {
  await desktop.lockers.remove('gtklock', 'hyprlock');
  await desktop.write('/usr/lib/pam.d/shared', `${UNIX}\n`);
  await setStack(desktop, [rule], 'swaylock');
  await setStack(desktop, ['auth requisite pam_deny.so'], 'other');
  await desktop.daemon.start();
  expect(messagesOf(await doctor(desktop), 'locker')).toContain(fault);
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'builtin');
  await vigil.endWithPassword();
});

test('a service in /usr/etc is used where PAM reads that folder', async ({ desktop }) => {
  // The two names are equally long, so this gives a PAM that is built with a vendor's folder.
  await desktop.root(
    'library=$(realpath /usr/lib/*/libpam.so.0) && ' +
      'sed s,/usr/lib/pam.d,/usr/etc/pam.d,g $library >/run/bed/libpam && mount --bind /run/bed/libpam $library',
  );
  const module = await compileLibrary(desktop, 'scripted-pam');
  await setStack(desktop, [UNIX, `auth required ${module} code=123456`], NAME);
  await moveToUsrEtc(desktop, NAME);
  const keyboard = await Keyboard.plugIn(desktop);
  await desktop.daemon.start({ backend: 'builtin' });
  await desktop.lock();
  await nextPrompt(desktop, 'builtin');
  await keyboard.type(`${PASSWORD}\n`);
  await waitForPromptText(desktop, 'Verification code:');
  await keyboard.type('123456\n');
  await expectOpen(desktop);
});

test('when PAM rejects everything, the steps shown after three failures lead back in', async ({
  desktop,
}) => {
  await setStack(desktop, ['auth requisite pam_deny.so'], NAME);
  const keyboard = await Keyboard.plugIn(desktop);
  await desktop.daemon.start({ backend: 'builtin', allow_unlock: false });
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'builtin');
  for (const _ of [1, 2]) expect((await beRefused(desktop, keyboard, PASSWORD)).commands).toEqual([]);
  const { text, commands } = await beRefused(desktop, keyboard, PASSWORD);
  expect(text).toMatch(/press Ctrl\+Alt\+F\d, log in there/);

  await desktop.activate(await desktop.addSession());
  // The switch is a request, and an unlock before that has been checked is followed by a new lock.
  await desktop.user('screenlockctl lock --wait', { as: 'ssh' });
  await vigil.end();
  await desktop.user(commands.join(' && '), { as: 'ssh' });
  await desktop.activate();
  await expectOpen(desktop);
});
