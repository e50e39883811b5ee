// What the built-in prompt does with keys that were not meant for the password, and after a typo.
import { NAME } from '../../../src/common/product.ts';
import { delay, expect, test, waitFor } from '../../bed/fixture.ts';
import { PASSWORD } from '../../bed/machine.ts';
import { Keyboard, MODIFIER } from '../support/keyboard.ts';
import {
  compileLibrary,
  countedFailures,
  countingStack,
  setStack,
  startPrompt,
  UNIX,
  waitForOpening,
} from '../support/prompt.ts';
import { readPrompt, waitForPromptText } from '../support/prompt-reader.ts';
import { waitForPower } from '../support/steps.ts';

/** A person's pause between waking the screen and typing. The pauses are the input here. */
const PAUSE_MS = 1000;

test.for([
  { how: 'after Space', waking: [' '], gapMs: 0 },
  { how: 'after a letter, pressed twice', waking: ['q', 'q'], gapMs: 0 },
  { how: 'after its own first letter', waking: [PASSWORD[0]], gapMs: 0 },
  { how: 'after a letter and Return', waking: ['q\n\n'], gapMs: 0 },
  { how: 'straight into the dark', waking: [], gapMs: 0 },
  { how: 'slowly into the dark', waking: [], gapMs: 450 },
])('the password is taken $how', async ({ waking, gapMs }, { desktop }) => {
  // No account part, so that a failure would still be on record after the unlock.
  await setStack(desktop, (await countingStack(desktop, 'pam_unix.so nodelay')).slice(0, -1), NAME);
  const keyboard = await Keyboard.plugIn(desktop);
  await desktop.daemon.start({ backend: 'builtin', screen_off_timeout: 2 });
  await desktop.requestLock();
  await desktop.waitForLockedHint(true);
  await waitForPower(desktop, [false]);

  for (const keys of waking) await keyboard.type(keys);
  if (waking.length > 0) await delay(PAUSE_MS);
  await keyboard.typeSlowly(`${PASSWORD}\n`, gapMs);
  await desktop.waitForLockedHint(false);
  expect(await countedFailures(desktop)).toBe(0);
});

test('the password is taken after the screen was lit twice, by different keys', async ({ desktop }) => {
  const keyboard = await Keyboard.plugIn(desktop);
  await desktop.daemon.start({ backend: 'builtin', screen_off_timeout: 3 });
  await desktop.requestLock();
  await desktop.waitForLockedHint(true);
  for (const key of 'q ') {
    await waitForPower(desktop, [false]);
    await keyboard.type(key);
    await waitForPower(desktop, [true]);
  }
  await delay(PAUSE_MS);
  await keyboard.type(`${PASSWORD}\n`);
  await desktop.waitForLockedHint(false);
});

test('a check is cancelled as soon as a sleep is announced', async ({ desktop }) => {
  const module = await compileLibrary(desktop, 'scripted-pam');
  await setStack(desktop, [UNIX, `auth required ${module} info=Waiting await=/run/bed/go`], NAME);
  const keyboard = await Keyboard.plugIn(desktop);
  await desktop.daemon.start({ backend: 'builtin' });
  await desktop.requestLock();
  await waitForPromptText(desktop, 'English');
  await keyboard.type(`${PASSWORD}\n`);
  await waitForPromptText(desktop, 'Waiting');
  // The container's clocks go on as if there had been no sleep.
  await desktop.power.suspend();
  await waitForPromptText(desktop, 'Cancelling');
  await desktop.root('touch /run/bed/go');
  await waitForPromptText(desktop, 'Cancelled');
});

test('a pause after the first key on a lit screen drops nothing', async ({ desktop }) => {
  await setStack(desktop, [UNIX]);
  const keyboard = await Keyboard.plugIn(desktop);
  const prompt = await startPrompt(desktop);
  await waitForPromptText(desktop, 'English');
  await keyboard.type(PASSWORD.slice(0, 1));
  await delay(PAUSE_MS);
  await keyboard.type(`${PASSWORD.slice(1)}\n`);
  await waitForOpening(desktop, prompt);
});

test('spaces alone cost no try, and can still be the password', async ({ desktop }) => {
  await desktop.write('/run/bed/spaces', '#!/bin/sh\n[ "$(tr -d "\\0")" = "  " ]\n', '755');
  const stack = await countingStack(desktop, 'pam_exec.so quiet expose_authtok /run/bed/spaces');
  await setStack(desktop, stack.slice(0, -1));
  const keyboard = await Keyboard.plugIn(desktop);
  const prompt = await startPrompt(desktop);
  await keyboard.type(' \n');
  await waitForPromptText(desktop, 'Password: Return answers');
  await keyboard.type(' \n');
  await waitForPromptText(desktop, 'Spaces alone need');
  await keyboard.type('  ');
  await keyboard.type('\n', MODIFIER.shift);
  await waitForOpening(desktop, prompt);
  expect(await countedFailures(desktop)).toBe(0);
});

test('the field is empty after a short sleep', async ({ desktop }) => {
  const keyboard = await Keyboard.plugIn(desktop);
  await desktop.daemon.start({ backend: 'builtin' });
  await desktop.requestLock();
  await waitForPromptText(desktop, 'English');
  await keyboard.type('half');
  await waitForPromptText(desktop, 'Typing is hidden');
  await desktop.power.suspend();
  await readPrompt(desktop, ({ text }) => !text.includes('Typing is hidden'));
  await keyboard.type(`${PASSWORD}\n`);
  await desktop.waitForScreen('desktop');
});

test('the field is empty after a sleep that only the clock tells of', async ({ desktop }) => {
  await setStack(desktop, [UNIX]);
  const LD_PRELOAD = await compileLibrary(desktop, 'skipping-clock');
  const keyboard = await Keyboard.plugIn(desktop);
  const prompt = await startPrompt(desktop, '', { env: { LD_PRELOAD } });
  await waitForPromptText(desktop, 'English');
  await keyboard.type('half');
  await waitForPromptText(desktop, 'Typing is hidden');
  await prompt.kill('WINCH');
  await keyboard.type(`${PASSWORD}\n`);
  await waitForOpening(desktop, prompt);
});

test('the recovery commands come after ten wrong passwords, not after a few', async ({ desktop }) => {
  const tally = 'auth optional pam_exec.so log=/run/bed/tries /bin/echo try';
  await setStack(desktop, ['auth sufficient pam_unix.so nodelay', tally, 'auth requisite pam_deny.so']);
  const keyboard = await Keyboard.plugIn(desktop);
  await startPrompt(desktop);
  await waitForPromptText(desktop, 'English');
  const failUntil = async (from, to) => {
    for (let tries = from; tries <= to; tries++) {
      await keyboard.type('typo\n');
      const count = async () => (await desktop.read('/run/bed/tries')).match(/^try/gm)?.length;
      await waitFor(`try ${tries}`, count, (found) => found === tries);
    }
    return (await waitForPromptText(desktop, 'Wrong password')).commands;
  };
  expect(await failUntil(1, 9)).toEqual([]);
  expect(await failUntil(10, 10)).toEqual(['a command']);
});
