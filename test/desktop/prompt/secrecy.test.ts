// What the built-in prompt gives away of a password: on the screen, in its memory and in its output.
import { bootContainer } from '../../bed/container.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, testOn, waitFor } from '../../bed/fixture.ts';
import { PASSWORD } from '../../bed/machine.ts';
import { ESCAPE, Keyboard } from '../support/keyboard.ts';
import { copyScript } from '../support/locker-faults.ts';
import { CHECKER, compileLibrary, setStack, startPrompt, UNIX, waitForOpening } from '../support/prompt.ts';
import { waitForPromptText } from '../support/prompt-reader.ts';

/** The allocator writes over the first 16 bytes of what is freed, so only the tail is looked for. */
const TAIL = 'correct horse battery';
const SECRET = `a long and rather dull ${TAIL}`;

const testWithMlock = testOn(() => bootContainer(undefined, ['--system-call-filter=@memlock']));

async function inMemory(desktop: Desktop, pid: number) {
  const script = await copyScript(desktop, 'read-memory.py');
  const found: Record<'copies' | 'copiesOnStack' | 'unlockedCopies' | 'keyEvents' | 'unlockedHeaps', number> =
    JSON.parse(await desktop.root(`${script} ${pid} '${TAIL}'`));
  return found;
}

test('the screen shows each key but not the length, and a refused mlock is not fatal', async ({
  desktop,
}) => {
  await setStack(desktop, [UNIX]);
  const keyboard = await Keyboard.plugIn(desktop);
  const prompt = await startPrompt(desktop);
  expect(await desktop.root(`grep VmLck /proc/${prompt.pid}/status`)).toMatch(/\s0 kB/);
  // Once Caps Lock shows, the keys before it have been handled too.
  const picture = async () => {
    await keyboard.set({ capsLock: true });
    await waitForPromptText(desktop, 'Typing is hidden Caps Lock');
    const { rgb } = await desktop.capture();
    await keyboard.set({});
    await waitForPromptText(desktop, 'Typing is hidden Keyboard');
    return rgb;
  };
  await keyboard.type('a');
  const short = await picture();
  await keyboard.type('b');
  expect((await picture()).equals(short)).toBe(false);

  // Whatever the length, only the mark has moved, from one small dot to another.
  await keyboard.type(SECRET);
  const changedPixels = (await picture()).filter((level, at) => at % 3 === 2 && level !== short[at]).length;
  expect(changedPixels).toBeLessThan(120);

  await keyboard.type(`${ESCAPE}${PASSWORD}\n`);
  await waitForOpening(desktop, prompt);
});

testWithMlock('the password stays in locked memory that nobody reads, and is wiped', async ({ start }) => {
  const desktop = await start({ disposable: true });
  const module = await compileLibrary(desktop, 'scripted-pam');
  await setStack(desktop, [
    `auth required ${module} thread`,
    'auth optional pam_unix.so nodelay',
    `auth optional ${module} code=123456`,
    `auth required ${module} info=Waiting await=/run/bed/go fail`,
  ]);
  const keyboard = await Keyboard.plugIn(desktop);
  const prompt = await startPrompt(desktop, '', { env: { WAYLAND_DEBUG: '1' } });
  const isWiped = () =>
    waitFor(
      'no trace of the password',
      () => inMemory(desktop, prompt.pid),
      // The release of the last key may come after the wiping.
      ({ copies, copiesOnStack, keyEvents }) => copies + copiesOnStack === 0 && keyEvents <= 1,
    );
  const typeSecret = async () => {
    await keyboard.type(SECRET);
    const typed = await waitFor(
      'the password to be typed, and the whole heap locked',
      () => inMemory(desktop, prompt.pid),
      ({ copies, unlockedHeaps }) => copies > 0 && unlockedHeaps === 0,
    );
    expect(typed).toMatchObject({ copies: 1, unlockedCopies: 0 });
    expect(typed.keyEvents).toBeGreaterThan(1);
  };
  await typeSecret();
  await keyboard.type(ESCAPE);
  await isWiped();

  await typeSecret();
  await keyboard.type('\n');
  await waitForPromptText(desktop, 'Verification code:');
  await isWiped();
  const [checker = 0] = await desktop.pids(CHECKER);
  for (const pid of [prompt.pid, checker])
    expect((await desktop.run(`cat /proc/${pid}/environ`)).stderr).toContain('Permission denied');
  // PAM keeps its own copy while the stack runs. The one that the careless module frees is wiped.
  await keyboard.type(`${SECRET}\n`);
  await waitForPromptText(desktop, 'Waiting');
  expect(await inMemory(desktop, checker)).toMatchObject({ copies: 1, unlockedCopies: 0 });

  await desktop.root('touch /run/bed/go');
  await waitForPromptText(desktop, 'Not accepted');
  await isWiped();
  await waitFor('the checker to end', async () => (await desktop.pids(CHECKER)).length === 0);
  expect(await prompt.output()).toBe('');
  expect(await desktop.root('journalctl -b -o cat')).not.toContain(TAIL);
});
