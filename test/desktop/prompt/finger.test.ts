// A finger beside the password at the built-in prompt, with the real fprintd and pam_fprintd.
import { afterAll } from 'vitest';
import { NAME } from '../../../src/common/product.ts';
import { bootContainer } from '../../bed/container.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, testOn, waitFor } from '../../bed/fixture.ts';
import { type Machine, PASSWORD } from '../../bed/machine.ts';
import { FINGER_CHECKER, fingerprintTree, Reader } from '../support/fingerprint.ts';
import { Keyboard } from '../support/keyboard.ts';
import { countedFailures, countingStack, setStack, UNIX } from '../support/prompt.ts';
import { readPrompt, waitForPromptText } from '../support/prompt-reader.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

let machine: Machine | undefined;
const test = testOn(async () => {
  machine = await bootContainer(await fingerprintTree());
  return machine;
});
afterAll(() => machine?.stop());

const INSTRUCTION = /your .*finger/;

/** The reader is sufficient and comes first, and faillock counts. */
async function lockWithReader(desktop: Desktop, options: string, settings = {}) {
  const [reader, keyboard] = await Promise.all([Reader.plugIn(desktop), Keyboard.plugIn(desktop)]);
  await setStack(
    desktop,
    await countingStack(desktop, `pam_fprintd.so ${options}`, 'pam_unix.so nodelay'),
    NAME,
  );
  await desktop.daemon.start({ backend: 'builtin', ...settings });
  const vigil = await Vigil.overLock(desktop);
  const prompt = await nextPrompt(desktop, 'builtin');
  return { reader, keyboard, vigil, prompt };
}

/** Waits for a transaction of the finger's other than `previous`, and gives its pid. */
async function nextRead(desktop: Desktop, previous?: number): Promise<number> {
  const other = async () => (await desktop.pids(FINGER_CHECKER)).find((pid) => pid !== previous);
  return waitFor('a new read', other);
}

test("with Debian's own rules, a finger or the password gets in, whichever comes first", async ({
  desktop,
}) => {
  const [reader, keyboard] = await Promise.all([Reader.plugIn(desktop), Keyboard.plugIn(desktop)]);
  await desktop.daemon.start({ backend: 'builtin' });
  // The daemon has parked a prompt for the rules as they were. The password must not wait for the timeout.
  await desktop.root(
    'DEBIAN_FRONTEND=noninteractive pam-auth-update --force --enable fprintd && ' +
      'sed -i /pam_fprintd/s/timeout=10/timeout=9999/ /etc/pam.d/common-auth && grep timeout=9999 /etc/pam.d/common-auth',
  );
  await desktop.lock();
  await waitForPromptText(desktop, INSTRUCTION);
  await keyboard.type('half');
  await reader.touch('owner');
  await expectOpen(desktop);

  await desktop.lock();
  await reader.waitUntilReady();
  await keyboard.type(`${PASSWORD}\n`);
  await expectOpen(desktop);
  await reader.waitUntilReady(false);
});

test('waiting, timeouts and abandoned reads cost no try, and a finger resets the count', async ({
  desktop,
}) => {
  const { reader, keyboard, vigil, prompt } = await lockWithReader(desktop, 'timeout=1');
  await nextRead(desktop, await nextRead(desktop, await nextRead(desktop)));
  await desktop.root(`sed -i s/timeout=1/timeout=9999/ /etc/pam.d/${NAME}`);
  await desktop.kill(prompt);
  const second = await nextPrompt(desktop, 'builtin', prompt);
  await reader.waitUntilReady();
  await desktop.user('screenlockctl restart-locker');
  await nextPrompt(desktop, 'builtin', second);
  await reader.waitUntilReady();
  await desktop.root('systemctl restart fprintd');
  await reader.waitUntilReady();
  expect(await countedFailures(desktop)).toBe(0);

  const read = await nextRead(desktop);
  await keyboard.type('wrong\n');
  await nextRead(desktop, read);
  expect(await countedFailures(desktop)).toBe(1);
  await vigil.end();
  await reader.touch('owner');
  await expectOpen(desktop);
  expect(await countedFailures(desktop)).toBe(0);
});

test('after max-tries mismatches the reader rests until a password is submitted', async ({ desktop }) => {
  const { reader, keyboard, vigil } = await lockWithReader(desktop, 'max-tries=2 timeout=9999');
  await reader.brush();
  await waitForPromptText(desktop, /not centered/);
  const first = await nextRead(desktop);
  await reader.touch('stranger');
  await waitForPromptText(desktop, 'Failed to match fingerprint');
  await nextRead(desktop, first);
  // Neither a sleep before the last try nor one after it gives any back.
  await desktop.power.suspend();
  await reader.touch('stranger');
  await waitForPromptText(desktop, 'no tries left');
  await desktop.power.suspend();
  await keyboard.type('\n');
  await waitForPromptText(desktop, /Return answers.*no tries left/);
  expect(await desktop.pids(FINGER_CHECKER)).toEqual([]);
  expect(await countedFailures(desktop)).toBe(0);

  await keyboard.type('wrong\n');
  await reader.waitUntilReady();
  await vigil.end();
  await reader.touch('owner');
  await expectOpen(desktop);
});

test('the reader rests in the dark, behind another session and in sleep, and is ready again after each', async ({
  desktop,
}) => {
  const { reader, keyboard } = await lockWithReader(desktop, 'timeout=9999', { screen_off_timeout: 3 });
  await desktop.waitForScreen('off');
  await reader.waitUntilReady(false);
  expect(await desktop.pids(FINGER_CHECKER)).toEqual([]);
  await keyboard.type(' ');
  await nextRead(desktop);
  await desktop.daemon.configure({ backend: 'builtin' });
  await desktop.daemon.waitForLog(/Config reloaded/);
  await keyboard.type(' ');
  await reader.waitUntilReady();

  await desktop.activate(await desktop.addSession());
  await reader.waitUntilReady(false);
  await desktop.activate();
  await reader.waitUntilReady();

  const beforeSleep = await nextRead(desktop);
  await desktop.power.suspend();
  await nextRead(desktop, beforeSleep);
  expect(await countedFailures(desktop)).toBe(0);
  await reader.touch('owner');
  await expectOpen(desktop);
});

test('a finger does not open an account that faillock has locked meanwhile', async ({ desktop }) => {
  const { reader, keyboard, vigil } = await lockWithReader(desktop, 'timeout=9999');
  let read = await nextRead(desktop);
  for (const _ of [1, 2, 3]) {
    await keyboard.type('wrong\n');
    read = await nextRead(desktop, read);
  }
  await waitForPromptText(desktop, 'The account is locked');
  await reader.touch('owner');
  await nextRead(desktop, read);
  await vigil.end();
});

test('a reader that is taken out of the rules under the lock is not read again', async ({ desktop }) => {
  const { reader, keyboard, vigil } = await lockWithReader(desktop, 'timeout=1');
  await waitForPromptText(desktop, INSTRUCTION);
  // It would remove the copy.
  await desktop.daemon.stop();
  await setStack(desktop, [UNIX], NAME);
  await readPrompt(desktop, ({ text }) => !INSTRUCTION.test(text));
  await keyboard.type('wrong\n');
  expect((await waitForPromptText(desktop, 'Wrong password')).text).not.toMatch(INSTRUCTION);
  expect(await reader.isReady()).toBe(false);
  await vigil.end();
});

test.for([
  ['required', ['auth requisite pam_fprintd.so']],
  ['guarded by a jump', ['auth [success=1 default=ignore] pam_fprintd.so', 'auth requisite pam_deny.so']],
])('where the reader is %s, both the finger and the password are asked', async ([, rules], { desktop }) => {
  const [reader, keyboard] = await Promise.all([Reader.plugIn(desktop), Keyboard.plugIn(desktop)]);
  await setStack(desktop, [...rules, UNIX], NAME);
  await desktop.daemon.start({ backend: 'builtin' });
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'builtin');
  await keyboard.type('\n');
  await reader.touch('owner');
  await waitForPromptText(desktop, 'Return answers');
  await keyboard.type('wrong\n');
  await waitForPromptText(desktop, 'Wrong password');
  await keyboard.type(`${PASSWORD}\n`);
  await reader.waitUntilReady();
  await vigil.end();
  await reader.touch('owner');
  await expectOpen(desktop);
});
