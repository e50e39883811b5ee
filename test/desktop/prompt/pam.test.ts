// The built-in prompt against PAM stacks that ask more, say more, or go wrong.
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { PASSWORD, USER } from '../../bed/machine.ts';
import { PRODUCT } from '../../bed/product.ts';
import { onlyProcess } from '../support/daemon-faults.ts';
import { ESCAPE, Keyboard } from '../support/keyboard.ts';
import {
  CHECKER,
  compileLibrary,
  countedFailures,
  countingStack,
  PROMPT,
  SERVICE,
  setStack,
  startPrompt,
  UNIX,
  waitForOpening,
} from '../support/prompt.ts';
import { waitForPromptText } from '../support/prompt-reader.ts';

test('a checker that exits, crashes, babbles or vouches for another never unlocks', async ({ desktop }) => {
  const module = await compileLibrary(desktop, 'scripted-pam');
  const keyboard = await Keyboard.plugIn(desktop);
  const prompt = await startPrompt(desktop, '', { env: { USER: 'root', LOGNAME: 'root' } });
  const watcher = await desktop.watch();
  const outcomes = {
    exit: 'Cannot check: PAM gave no answer',
    crash: 'Cannot check: PAM gave no answer',
    'babble=Y': 'Cannot check: PAM gave no answer',
    'babble=0': 'Cannot check: PAM gave no answer',
    'user=root': 'Not accepted',
  };
  for (const [action, outcome] of Object.entries(outcomes)) {
    await setStack(desktop, [`auth required ${module} [info=Now ${action}] ${action}`]);
    await keyboard.type('\n');
    await waitForPromptText(desktop, new RegExp(`${outcome} .*Now ${action}`));
  }

  await setStack(desktop, [`auth required ${module} info=Waiting await=/never`]);
  await keyboard.type('\n');
  await waitForPromptText(desktop, /Checking .*Waiting/);
  const checker = await onlyProcess(desktop, CHECKER);
  const held = await desktop.root(`readlink /proc/${checker}/fd/*`);
  expect(held.replace(/:.*/g, '').split('\n')).toEqual(['/dev/null', '/dev/null', '/dev/null', 'socket']);
  await desktop.kill(checker);
  await waitForPromptText(desktop, /PAM gave no answer .*Waiting/);
  expect(await watcher.stop()).toBe(0);

  // Once PAM has said yes, an account stack that denies or hangs has no say.
  await setStack(desktop, [UNIX, 'account required pam_deny.so', `account required ${module} await=/never`]);
  await keyboard.type(`${PASSWORD}\n`);
  await waitForOpening(desktop, prompt);
  await waitFor('the checker to end', async () => (await desktop.pids(CHECKER)).length === 0);
});

test('further questions are asked in turn, and any message leaves the prompt usable', async ({ desktop }) => {
  const module = await compileLibrary(desktop, 'scripted-pam');
  const keyboard = await Keyboard.plugIn(desktop);
  const prompt = await startPrompt(desktop);
  await setStack(desktop, [`auth required ${module} rant [info=\x1b Schlüssel “%s” 鍵 berühren] fail`]);
  await keyboard.type('\n');
  const { lines, text } = await waitForPromptText(desktop, 'Not accepted');
  expect(text).toContain('000... Schlussel "%s" ? beruhren');
  expect(lines.length).toBeLessThan(12);

  // The password waits for a question that hides it, and what was typed unseen is never shown.
  await setStack(desktop, [`auth requisite ${module} await=/run/bed/go form`]);
  await keyboard.type('42\nunseen');
  await waitForPromptText(desktop, 'Typing is hidden');
  await desktop.root('touch /run/bed/go');
  await waitForPromptText(desktop, /Colour: Press Return, then type the answer .*Two more things/);
  await keyboard.type('the\b rest');
  await keyboard.set({ capsLock: true });
  await waitForPromptText(desktop, /Colour: Press Return, then type the answer .*Caps Lock/);
  await keyboard.set({});
  await keyboard.type('\n');
  await keyboard.type('blux\be');
  await waitForPromptText(desktop, 'Colour: blue Return');
  await keyboard.type('\n');
  await waitForOpening(desktop, prompt);
});

test('Escape and waiting give up a question, but never hide a guess from PAM', async ({ desktop }) => {
  const module = await compileLibrary(desktop, 'scripted-pam');
  const LD_PRELOAD = await compileLibrary(desktop, 'skipping-clock');
  await setStack(desktop, await countingStack(desktop, 'pam_unix.so nodelay', `${module} code=123456`));
  const keyboard = await Keyboard.plugIn(desktop);
  const prompt = await startPrompt(desktop, '', { env: { LD_PRELOAD } });
  const waitAMinute = () => prompt.kill('USR2');

  for (const [index, giveUp] of [() => keyboard.type(ESCAPE), waitAMinute].entries()) {
    await keyboard.type('guess\n');
    await waitForPromptText(desktop, 'Verification code:');
    await keyboard.type('123');
    await waitForPromptText(desktop, 'Typing is hidden');
    await giveUp();
    await waitForPromptText(desktop, 'This session is locked Password Cancelled');
    expect(await countedFailures(desktop)).toBe(index + 1);
  }
  await keyboard.type('half');
  await waitForPromptText(desktop, 'Typing is hidden');
  await waitAMinute();
  await waitForPromptText(desktop, 'locked Password Keyboard');

  // Escape does not cut the delay short, and a password that is typed meanwhile is tried next.
  await setStack(desktop, ['auth optional pam_faildelay.so delay=1000000', UNIX]);
  await keyboard.type(`guess\n${ESCAPE}`);
  await waitForPromptText(desktop, 'Wrong password');
  await keyboard.type(`guess\n${PASSWORD}\n`);
  await waitForOpening(desktop, prompt);
});

test('a cancelled attempt stays locked, even if the stack can do without the answer', async ({ desktop }) => {
  const module = await compileLibrary(desktop, 'scripted-pam');
  const LD_PRELOAD = await compileLibrary(desktop, 'skipping-clock');
  await setStack(desktop, [UNIX, `auth optional ${module} code=123456`]);
  const keyboard = await Keyboard.plugIn(desktop);
  const prompt = await startPrompt(desktop, '', { env: { LD_PRELOAD } });
  const watcher = await desktop.watch();
  for (const giveUp of [() => keyboard.type(ESCAPE), () => prompt.kill('USR2')]) {
    await keyboard.type(`${PASSWORD}\n`);
    await waitForPromptText(desktop, 'Verification code:');
    await giveUp();
    await waitForPromptText(desktop, 'Cancelled');
  }
  await keyboard.type(`${PASSWORD}\n`);
  await waitForPromptText(desktop, 'Verification code:');
  expect(await watcher.stop()).toBe(0);
  await keyboard.type('\n');
  await waitForOpening(desktop, prompt);
});

test('a check that a long sleep interrupts does not unlock, but a slow one does', async ({ desktop }) => {
  const module = await compileLibrary(desktop, 'scripted-pam');
  const LD_PRELOAD = await compileLibrary(desktop, 'skipping-clock');
  const keyboard = await Keyboard.plugIn(desktop);
  const prompt = await startPrompt(desktop, '', { env: { LD_PRELOAD } });
  const waiting = `auth required ${module} info=Waiting await=/run/bed/go`;
  const checkAcross = async (signal, stack) => {
    await desktop.root('rm -f /run/bed/go');
    await setStack(desktop, stack);
    await keyboard.type(`${PASSWORD}\n`);
    await waitForPromptText(desktop, /Checking .*Waiting/);
    await prompt.kill(signal);
  };

  const watcher = await desktop.watch();
  // PAM has said yes, and is renewing credentials.
  await setStack(desktop, [UNIX, `account required ${module} doze await=/never`]);
  await keyboard.type(`${PASSWORD}\n`);
  await waitForPromptText(desktop, 'Cancelled');
  for (const lastSteps of ['', 'code=123456']) {
    await checkAcross('WINCH', [UNIX, `${waiting} ${lastSteps}`]);
    await waitForPromptText(desktop, 'Cancelling');
    await desktop.root('touch /run/bed/go');
    await waitForPromptText(desktop, 'Cancelled');
  }
  // With no guess to count, there is nothing to wait for.
  await checkAcross('WINCH', [waiting, UNIX]);
  await waitFor('the checker to end', async () => (await desktop.pids(CHECKER)).length === 0);
  expect(await watcher.stop()).toBe(0);

  await checkAcross('USR2', [UNIX, waiting]);
  await desktop.root('touch /run/bed/go');
  await waitForOpening(desktop, prompt);
});

test('Return answers a question that only asks for it, and still costs no try', async ({ desktop }) => {
  const module = await compileLibrary(desktop, 'scripted-pam');
  await setStack(desktop, await countingStack(desktop, `${module} pause fail`, 'pam_unix.so nodelay'));
  const keyboard = await Keyboard.plugIn(desktop);
  await startPrompt(desktop);
  await keyboard.type('\n');
  await waitForPromptText(desktop, 'Insert the key');
  await keyboard.type('\n');
  await waitForPromptText(desktop, 'Password: Return answers');
  await keyboard.type('\n');
  await waitForPromptText(desktop, 'Type the password first');
  await keyboard.type(ESCAPE);
  await waitForPromptText(desktop, 'locked Password Keyboard');
  expect(await countedFailures(desktop)).toBe(0);
});

test('what was typed ahead of a question is forgotten a minute after its last key', async ({ desktop }) => {
  const module = await compileLibrary(desktop, 'scripted-pam');
  const LD_PRELOAD = await compileLibrary(desktop, 'skipping-clock');
  await setStack(desktop, [`auth required ${module} await=/run/bed/go code=123456`]);
  const keyboard = await Keyboard.plugIn(desktop);
  const prompt = await startPrompt(desktop, '', { env: { LD_PRELOAD } });
  await keyboard.type('\n123456');
  // Once Caps Lock shows, the keys before it have been handled too.
  await keyboard.set({ capsLock: true });
  await waitForPromptText(desktop, /Typing is hidden.* Caps Lock/);
  await keyboard.set({});
  await prompt.kill('URG');
  await desktop.root('touch /run/bed/go');
  await waitForPromptText(desktop, 'Verification code:');
  await prompt.kill('URG');
  await keyboard.type('\n');
  await waitForPromptText(desktop, 'Verification code: Return answers');
  await keyboard.type('123456\n');
  await waitForOpening(desktop, prompt);
});

test('a visible question does not prolong the life of a submitted password', async ({ desktop }) => {
  const module = await compileLibrary(desktop, 'scripted-pam');
  const LD_PRELOAD = await compileLibrary(desktop, 'skipping-clock');
  await setStack(desktop, [`auth required ${module} info=Waiting await=/run/bed/go pause`, UNIX]);
  const keyboard = await Keyboard.plugIn(desktop);
  const prompt = await startPrompt(desktop, '', { env: { LD_PRELOAD } });
  await keyboard.type(`${PASSWORD}\n`);
  await waitForPromptText(desktop, 'Waiting');
  await prompt.kill('URG');
  await desktop.root('touch /run/bed/go');
  await waitForPromptText(desktop, 'Insert the key');
  await prompt.kill('URG');
  await keyboard.type('\n');
  await waitForPromptText(desktop, 'Insert the key');
  await keyboard.type('\n');
  await waitForPromptText(desktop, 'Password: Return answers');
  await keyboard.type(`${PASSWORD}\n`);
  await waitForOpening(desktop, prompt);
});

test('a second factor that is left empty is not called a wrong password', async ({ desktop }) => {
  const module = await compileLibrary(desktop, 'scripted-pam');
  await setStack(desktop, [UNIX, `auth required ${module} code=123456`]);
  const keyboard = await Keyboard.plugIn(desktop);
  await startPrompt(desktop);
  await keyboard.type(`${PASSWORD}\n`);
  await waitForPromptText(desktop, 'Verification code:');
  await keyboard.type('\n');
  expect((await waitForPromptText(desktop, /Not accepted|Wrong password/)).text).toContain('Not accepted');
});

test('a stuck check can be given up but still counts, and SIGUSR1 unlocks in spite of one', async ({
  desktop,
}) => {
  const module = await compileLibrary(desktop, 'scripted-pam');
  const LD_PRELOAD = await compileLibrary(desktop, 'skipping-clock');
  const stuck = `${module} info=Waiting await=/run/bed/go code=123456`;
  await setStack(desktop, await countingStack(desktop, 'pam_unix.so nodelay', stuck));
  const keyboard = await Keyboard.plugIn(desktop);
  const prompt = await startPrompt(desktop, '', { env: { LD_PRELOAD } });
  await keyboard.type('guess\n');
  await waitForPromptText(desktop, /Checking .*Waiting/);
  await prompt.kill('USR2');
  await waitForPromptText(desktop, 'Escape gives up');
  await keyboard.type(ESCAPE);
  expect((await waitForPromptText(desktop, 'given up')).commands).toEqual(['a command']);
  await desktop.root('touch /run/bed/go');
  await waitFor('the guess to be counted', () => countedFailures(desktop));

  await setStack(desktop, [`auth required ${module} info=Waiting await=/never`]);
  await keyboard.type(`${PASSWORD}\n`);
  await waitForPromptText(desktop, /Checking .*Waiting/);
  await desktop.user('pkill -USR1 screenlock-prom', { as: 'ssh' });
  await waitForOpening(desktop, prompt);
  await waitFor('the checker to end', async () => (await desktop.pids(CHECKER)).length === 0);
});

test('the owner gets in with a key alone, an expired password or none at all', async ({ start }) => {
  const desktop = await start({ disposable: true });
  const module = await compileLibrary(desktop, 'scripted-pam');
  const keyboard = await Keyboard.plugIn(desktop);
  await setStack(desktop, [`auth required ${module} [info=Touch the key] await=/run/bed/touched`]);
  const forKey = await startPrompt(desktop);
  await keyboard.type('\n');
  await waitForPromptText(desktop, 'Touch the key');
  await desktop.root('touch /run/bed/touched');
  await waitForOpening(desktop, forKey);

  await desktop.root(`cp ${PRODUCT}/packaging/pam/debian /etc/pam.d/${SERVICE}`);
  for (const [change, keys] of Object.entries({ '--expire': `${PASSWORD}\n`, '--delete': '\n' })) {
    await desktop.root(`passwd ${change} ${USER}`);
    const prompt = await startPrompt(desktop);
    // As when the package is removed or upgraded under the lock.
    await desktop.root(`cp -p ${PROMPT} ${PROMPT}.new && rm ${PROMPT}`);
    await keyboard.type(keys);
    await waitForOpening(desktop, prompt);
    await desktop.root(`mv ${PROMPT}.new ${PROMPT}`);
  }
});

test('it reports once, exits 2 only for a refusal, and leaves the lock at any other end', async ({
  desktop,
}) => {
  for (const args of ['', '1 login', "9 login ''", "1 '' ''"])
    expect(await desktop.run(`${PROMPT} ${args}`)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('usage'),
    });
  expect((await desktop.run(`WAYLAND_DISPLAY=absent ${PROMPT} 1 login ''`)).code).toBe(1);

  await setStack(desktop, [UNIX]);
  const keyboard = await Keyboard.plugIn(desktop);
  const prompt = await desktop.spawn(`${PROMPT} 5 ${SERVICE} '' 5>/run/bed/ready`);
  await desktop.waitForScreen('prompt');
  const watcher = await desktop.watch();
  expect(await desktop.run(`${PROMPT} 1 login ''`)).toMatchObject({ code: 2, stdout: '' });
  await keyboard.type('wrong\n');
  await waitForPromptText(desktop, 'Wrong password');
  await prompt.kill('TERM');
  await desktop.waitForScreen('red');
  expect(await desktop.root('wc -c </run/bed/ready')).toBe('1');
  expect(await watcher.stop()).toBe(0);
});
