// What the built-in prompt shows, on outputs of any shape.
import { expect, test } from '../../bed/fixture.ts';
import { PASSWORD } from '../../bed/machine.ts';
import { Keyboard } from '../support/keyboard.ts';
import { addOutput, removeOutput } from '../support/locker-faults.ts';
import { setStack, startPrompt, UNIX, waitForOpening } from '../support/prompt.ts';
import { readPrompt, waitForPromptText } from '../support/prompt-reader.ts';
import { hidePointer } from '../support/shield-reader.ts';

/** In logical pixels. A terminal's lines are lower. */
const READABLE_LINE = 20;
const NOTICE = 'Your locker failed: swaylock exited with 1';

const SHAPES = [
  { mode: '1920x1080', scale: 1.5, transform: 'normal' },
  { mode: '2560x1440', scale: 2, transform: 'normal' },
  { mode: '1280x720', scale: 1, transform: '90' },
  { mode: '640x480', scale: 1, transform: 'normal' },
];

test.for(['sway', 'labwc'] as const)(
  'on %s all its text can be read at any scale, size and rotation',
  async (compositor, { start }) => {
    const desktop = await start({ login: false });
    await hidePointer(desktop);
    await desktop.login({ compositor });
    await setStack(desktop, [UNIX]);
    const keyboard = await Keyboard.plugIn(desktop);
    const prompt = await startPrompt(desktop, NOTICE);
    for (let failures = 0; failures < 10; failures++) {
      await keyboard.type('wrong');
      await waitForPromptText(desktop, 'Typing is hidden');
      await keyboard.type('\n');
      await waitForPromptText(desktop, 'Wrong password');
    }
    const { text } = await waitForPromptText(desktop, 'a command');
    expect(text).toContain(NOTICE);

    for (const { mode, scale, transform } of SHAPES) {
      await desktop.user(
        `wlr-randr --output HEADLESS-1 --custom-mode ${mode} --scale ${scale} --transform ${transform}`,
      );
      await readPrompt(
        desktop,
        (shown) => shown.text === text && shown.lineHeight / scale >= READABLE_LINE,
        'HEADLESS-1',
      );
    }
    await keyboard.type(`${PASSWORD}\n`);
    await waitForOpening(desktop, prompt);
  },
);

test('it follows outputs that are plugged in and out, and keeps what was typed', async ({ desktop }) => {
  await setStack(desktop, [UNIX]);
  const keyboard = await Keyboard.plugIn(desktop);
  const prompt = await startPrompt(desktop);
  const watcher = await desktop.watch();
  const showsTyping = (output: string) =>
    readPrompt(desktop, ({ lines }) => lines.includes('Typing is hidden'), output);

  const second = await addOutput(desktop);
  await desktop.user(`swaymsg output ${second} scale 2`);
  // The keys must change a field that is on the screen already.
  await readPrompt(desktop, ({ lineHeight }) => lineHeight > 2 * READABLE_LINE, second);
  await keyboard.type(PASSWORD.slice(0, 3));
  expect((await showsTyping(second)).lineHeight).toBe(2 * (await showsTyping('HEADLESS-1')).lineHeight);

  for (const output of ['HEADLESS-1', second]) await removeOutput(desktop, output);
  await desktop.waitForScreen('off');
  await showsTyping(await addOutput(desktop));
  expect(await watcher.stop()).toBe(0);
  await keyboard.type(`${PASSWORD.slice(3)}\n`);
  await waitForOpening(desktop, prompt);
});

test('it can be read where the compositor cannot stretch a buffer', async ({ start }) => {
  const desktop = await start({ without: 'wp_viewporter' });
  await desktop.user('swaymsg output HEADLESS-1 scale 2');
  await startPrompt(desktop);
  await waitForPromptText(desktop, 'This session is locked Password');
});

test('it locks and takes the password where the compositor has no subsurfaces', async ({ start }) => {
  const desktop = await start({ without: 'wl_subcompositor' });
  await setStack(desktop, [UNIX]);
  const keyboard = await Keyboard.plugIn(desktop);
  const prompt = await startPrompt(desktop);
  await keyboard.type(`${PASSWORD}\n`);
  await waitForOpening(desktop, prompt);
});
