// Typing at the built-in prompt, with real layouts.
import type { Desktop } from '../../bed/desktop.ts';
import { delay, expect, test } from '../../bed/fixture.ts';
import { PASSWORD } from '../../bed/machine.ts';
import { ESCAPE, Keyboard, MODIFIER } from '../support/keyboard.ts';
import { setStack, startPrompt, UNIX, waitForOpening } from '../support/prompt.ts';
import { readPrompt, waitForPromptText } from '../support/prompt-reader.ts';

const LIMIT = 511;
/** Longer than the compositor's delay before a key repeats. */
const REPEAT_MS = 500;

/** Gives PAM a stack that rejects everything, and gives a function that submits and tells what PAM got. */
async function eavesdrop(desktop: Desktop, keyboard: Keyboard): Promise<() => Promise<string>> {
  await desktop.write('/run/bed/note', '#!/bin/sh\ntr -d "\\0" >/run/bed/got\nexit 1\n', '755');
  await setStack(desktop, ['auth required pam_exec.so quiet expose_authtok /run/bed/note']);
  return async () => {
    await waitForPromptText(desktop, 'Typing is hidden');
    await keyboard.type('\n');
    await waitForPromptText(desktop, 'Cannot check');
    return desktop.read('/run/bed/got');
  };
}

test('the editing keys work, and input past the limit is refused whole', async ({ start }) => {
  const desktop = await start({ compositorConfig: 'input * repeat_delay 200\ninput * repeat_rate 50' });
  const keyboard = await Keyboard.plugIn(desktop);
  const submit = await eavesdrop(desktop, keyboard);
  await startPrompt(desktop);

  await keyboard.type(`gone${ESCAPE}\babc\bd`);
  await keyboard.type('e', MODIFIER.shift);
  await keyboard.type('l', MODIFIER.logo);
  await keyboard.type('c1', MODIFIER.control);
  expect(await submit()).toBe('abdE');
  await keyboard.type('gone');
  await keyboard.type('u', MODIFIER.control);
  await keyboard.type('a b');
  expect(await submit()).toBe('a b');

  await keyboard.type('abcdefgh');
  await waitForPromptText(desktop, 'Typing is hidden');
  await keyboard.hold('\b');
  await waitForPromptText(desktop, 'locked Password');
  await keyboard.release('\b');
  await keyboard.hold('a');
  await delay(REPEAT_MS);
  await keyboard.release('a');
  expect(await submit()).toBe('a');

  await keyboard.type('x'.repeat(LIMIT));
  expect(await submit()).toBe('x'.repeat(LIMIT));
  await desktop.root('rm /run/bed/got');
  await keyboard.type('y'.repeat(LIMIT + 5));
  await waitForPromptText(desktop, `Longer than ${LIMIT} bytes`);
  await keyboard.type('\n');
  await waitForPromptText(desktop, 'too long, and was not tried');
  expect(await desktop.read('/run/bed/got')).toBe('');
  await keyboard.type('z');
  expect(await submit()).toBe('z');
});

test('it follows the layout and Caps Lock, and composes letters beyond ASCII', async ({ start }) => {
  const desktop = await start({ disposable: true });
  // The key beside the 1 composes, in the first layout.
  await desktop.write('.config/xkb/symbols/bed', 'xkb_symbols { key <TLDE> { [ Multi_key ] }; };');
  const keyboard = await Keyboard.plugIn(desktop, 'us+bed+de:2+ru:3');
  const submit = await eavesdrop(desktop, keyboard);
  const prompt = await startPrompt(desktop, '', { env: { LANG: 'xx_YY' } });
  await waitForPromptText(desktop, 'Keyboard: English (US)');

  await keyboard.set({ capsLock: true });
  await waitForPromptText(desktop, 'Caps Lock is on');
  await keyboard.type('y');
  await keyboard.set({});
  await keyboard.type('`ss');
  await keyboard.set({ layout: 1 });
  expect((await waitForPromptText(desktop, 'Keyboard: German')).text).not.toContain('Caps Lock');
  // Two dead keys, a letter of two bytes that is erased, and a dead key that is taken back.
  await keyboard.type("y=e`a'\b=\bo");
  await keyboard.type('e', MODIFIER.altGr);
  expect(await submit()).toBe('Yßzéâo€');

  await setStack(desktop, [UNIX]);
  await desktop.root("echo 'tester:даö' | chpasswd");
  await keyboard.set({ layout: 2 });
  await waitForPromptText(desktop, 'Keyboard: Russian');
  await keyboard.type('gone');
  await keyboard.type('u', MODIFIER.control);
  await keyboard.type('lf');
  await keyboard.set({ layout: 1 });
  await keyboard.type(';\n');
  await waitForOpening(desktop, prompt);
});

test('keyboards of several seats come and go, each with its own layout', async ({ start }) => {
  const desktop = await start({ compositorConfig: 'seat seat0 fallback true\nseat other fallback false' });
  await setStack(desktop, [UNIX]);
  const prompt = await startPrompt(desktop);
  const german = await Keyboard.plugIn(desktop, 'de');
  await german.set({ capsLock: true });
  await waitForPromptText(desktop, /Caps Lock is on Keyboard: German/);
  await german.hold('\b');
  await german.unplug();
  await readPrompt(desktop, ({ text }) => text === 'This session is locked Password');

  const french = await Keyboard.plugIn(desktop, 'fr', 'other');
  // Keys are lost until the prompt has asked for the new keyboard.
  await waitForPromptText(desktop, 'Keyboard: French');
  const english = await Keyboard.plugIn(desktop, 'us');
  await french.type(PASSWORD.slice(0, 3));
  await waitForPromptText(desktop, 'Typing is hidden Keyboard: French');
  await english.type(`${PASSWORD.slice(3)}\n`);
  await waitForOpening(desktop, prompt);
});

test('it starts in the first Latin layout, and switches without changing the desktop', async ({
  desktop,
}) => {
  const keyboard = await Keyboard.plugIn(desktop, 'ru+us:2+de:3');
  const submit = await eavesdrop(desktop, keyboard);
  await keyboard.set({ layout: 2 });
  const layoutOfDesktop = async () =>
    JSON.parse(await desktop.user('swaymsg -t get_inputs')).map((each) => each.xkb_active_layout_name);
  await startPrompt(desktop);
  await waitForPromptText(desktop, /English \(US\).*Super\+Space/);
  await keyboard.type('y');
  await keyboard.type(' ', MODIFIER.logo);
  await keyboard.type('y');
  await keyboard.type(' ', MODIFIER.control);
  await keyboard.type('y');
  await waitForPromptText(desktop, 'Russian');
  expect(await submit()).toBe('yzн');
  expect(await layoutOfDesktop()).toEqual(['German']);
});

test("AltGr, Num Lock and the desktop's own switch key follow the prompt's layout", async ({ desktop }) => {
  const toggle = 'group(win_space_toggle)';
  const keyboard = await Keyboard.plugIn(desktop, `us+de:2+${toggle}:1+${toggle}:2`);
  const submit = await eavesdrop(desktop, keyboard);
  await keyboard.set({ layout: 1 });
  await startPrompt(desktop);
  await waitForPromptText(desktop, 'English');
  await keyboard.send([
    // Super+Space takes the desktop to English, and the prompt to German.
    '+125 =64,0,1 +57 =64,0,0 -57 -125 =0,0,0 +21 -21',
    // The right Alt key is Alt for the desktop.
    '+100 =8,0,0 +16 -16 -100 =0,0,0 +16 -16',
    '=0,16,0 +79 -79 =0,0,0',
    // Shift on two keyboards that share a keymap, each with another layout active.
    '+42 =1,0,1 -42 =0,0,1 +42 =1,0,0 +21 -21 -42 =0,0,0',
  ]);
  await keyboard.set({ layout: 0 });
  expect(await submit()).toBe('z@q1Z');
});

test.for([
  { symbols: 'us+ru:2', layout: 1, switches: 0 },
  { symbols: 'ru', layout: 0, switches: 1 },
])('with $symbols, the password works though Russian was active', async (row, { desktop }) => {
  const keyboard = await Keyboard.plugIn(desktop, row.symbols);
  await keyboard.set({ layout: row.layout });
  await desktop.daemon.start({ backend: 'builtin' });
  await desktop.requestLock();
  await waitForPromptText(desktop, 'Super+Space');
  await keyboard.type(' '.repeat(row.switches), MODIFIER.logo);
  await keyboard.type(`${PASSWORD}\n`);
  await desktop.waitForScreen('desktop');
});

test('a dead key that does not combine types its accent, as on the console', async ({ desktop }) => {
  const keyboard = await Keyboard.plugIn(desktop, 'de');
  const submit = await eavesdrop(desktop, keyboard);
  await startPrompt(desktop);
  await waitForPromptText(desktop, 'German');
  // Before a letter, a space, itself, another dead key and Return.
  await keyboard.type('a`xb` ``=x=`x`');
  expect(await submit()).toBe("a^xb^^'x'^x^");
});

test.for([
  { file: 'of its own', make: `echo '<dead_circumflex> <x> : "own"' >.XCompose`, typed: 'ownx' },
  { file: 'that never answers', make: 'mkfifo .XCompose', typed: '^xx' },
  { file: 'that is huge', make: 'truncate -s 64G .XCompose', typed: '^xx' },
  { file: 'that includes itself', make: `echo 'include "%H/.XCompose"' >.XCompose`, typed: '^xx' },
])('it takes keys with a compose file $file', async ({ make, typed }, { desktop }) => {
  await desktop.user(`cd && ${make}`);
  const keyboard = await Keyboard.plugIn(desktop, 'de');
  const submit = await eavesdrop(desktop, keyboard);
  await startPrompt(desktop);
  await waitForPromptText(desktop, 'German');
  await keyboard.type('`xx`e');
  expect(await submit()).toBe(`${typed}ê`);
});
