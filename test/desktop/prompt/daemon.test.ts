// The built-in prompt as the daemon starts it: as the only locker, and after all others have failed.
import { NAME } from '../../../src/paths.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test } from '../../bed/fixture.ts';
import { PASSWORD } from '../../bed/machine.ts';
import { Keyboard } from '../support/keyboard.ts';
import { BROKEN_MESSAGE, breakLockers, MISBEHAVE } from '../support/locker-faults.ts';
import { compileLibrary, countedFailures, countingStack, setStack, UNIX } from '../support/prompt.ts';
import { waitForPromptText } from '../support/prompt-reader.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

/** Waits for each step to show, so that the last refusal is not taken for this one. */
async function beRefused(desktop: Desktop, keyboard: Keyboard, password: string) {
  await keyboard.type(password || '\n');
  await waitForPromptText(desktop, password ? 'Typing is hidden' : 'Password: Return answers');
  await keyboard.type('\n');
  return waitForPromptText(desktop, /Wrong password|Not accepted/);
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
  for (const password of [`${PASSWORD}x`, ''])
    expect((await beRefused(desktop, keyboard, password)).lines).toContain('Wrong password');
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
  await desktop.daemon.start({ backend: 'swaylock' });
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'builtin');
  await waitForPromptText(desktop, new RegExp(`(swaylock|gtklock).*${BROKEN_MESSAGE}`));

  for (const password of ['wrong', '']) await beRefused(desktop, keyboard, password);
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
  await keyboard.type('\n');
  await waitForPromptText(desktop, 'Password:');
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
  await vigil.end();
  await desktop.user(commands.join(' && '), { as: 'ssh' });
  await desktop.activate();
  await expectOpen(desktop);
});
