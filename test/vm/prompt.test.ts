// The built-in prompt with a real keyboard.
import { PASSWORD, USER } from '../bed/machine.ts';
import { expect, test } from '../bed/vm-fixture.ts';
import { sleepAndWake, vmOf, waitForPrompt, wakeKeyboard } from '../bed/vm-owner.ts';
import { waitForPromptText } from '../desktop/support/prompt-reader.ts';

/** What each key gives on a German layout. QEMU names keys by their place on an American one. */
const KEYS = {
  z: ['y'],
  Y: ['shift+z'],
  ö: ['semicolon'],
  é: ['equal', 'e'],
  '@': ['alt_r+q'],
  '€': ['alt_r+e'],
};

test('the built-in prompt takes a password typed on a German keyboard', async ({ start, annotate }) => {
  const desktop = await start({ compositorConfig: 'input * repeat_rate 0\ninput * xkb_layout de' });
  const vm = vmOf(desktop);
  const setPassword = (password: string) => desktop.root('chpasswd', { input: `${USER}:${password}\n` });
  await setPassword(Object.keys(KEYS).join(''));
  await desktop.daemon.start({ backend: 'builtin', fallback: 'none' });
  await desktop.root(`loginctl lock-session ${desktop.sessionId}`);
  await waitForPrompt(desktop);
  // The prompt hides the pointer once that moves. Until then it would be read as a letter.
  await vm.point(1023, 767);
  await waitForPromptText(desktop, 'Keyboard: German');

  const keys = Object.values(KEYS).flat();
  const locked = await vm.film(async () => {
    await vm.press('caps_lock');
    await waitForPromptText(desktop, 'Caps Lock is on');
    // All but the dead key.
    await vm.press('caps_lock', ...keys.filter((key) => key !== 'equal'), 'ret');
    await waitForPromptText(desktop, /wrong password/i);
  });
  expect(locked).toEqual(['prompt']);
  expect(await desktop.lockedHint()).toBe(true);

  await vm.press('x', 'ctrl+u', ...keys, 'apostrophe', 'backspace', 'ret');
  await desktop.waitForScreen('desktop');
  await desktop.waitForLockedHint(false);

  await annotate('a long sleep makes it forget what was typed, and a dead key too');
  await desktop.root(`loginctl lock-session ${desktop.sessionId}`);
  await waitForPrompt(desktop);
  await vm.press('x', 'equal');
  await waitForPromptText(desktop, 'Typing is hidden');
  expect(await sleepAndWake(desktop, async () => {})).not.toContain('desktop');
  await waitForPromptText(desktop, 'locked Password Keyboard');
  await wakeKeyboard(desktop);
  await vm.press(...keys, 'ret');
  await desktop.waitForScreen('desktop');
  await desktop.waitForLockedHint(false);
  // After a failure the machine is thrown away.
  await setPassword(PASSWORD);
});
