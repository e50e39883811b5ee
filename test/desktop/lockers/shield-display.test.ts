// What the shield shows, on outputs of any shape.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import {
  addOutput,
  BROKEN_MESSAGE,
  removeOutput,
  repairLockers,
  shieldPids,
} from '../support/locker-faults.ts';
import { hidePointer, readShield } from '../support/shield-reader.ts';
import { lastShield, lockWithBrokenLockers } from '../support/shielded.ts';
import { Vigil } from '../support/vigil.ts';

/** In logical pixels. A terminal's lines are lower. */
const READABLE_LINE = 20;

const SHAPES = [
  { mode: '1920x1080', scale: 1.5, transform: 'normal' },
  { mode: '2560x1440', scale: 2, transform: 'normal' },
  { mode: '1280x720', scale: 1, transform: '90' },
  { mode: '640x480', scale: 1, transform: 'normal' },
];

async function expectText(desktop: Desktop, output: string, text: string, scale: number): Promise<void> {
  await waitFor(
    `the whole text in a readable size on ${output}`,
    () => readShield(desktop, output),
    (shown) => shown.text === text && shown.lineHeight / scale >= READABLE_LINE,
  );
}

test.for(['sway', 'labwc'] as const)(
  'on %s the shield says why there is no prompt, at any scale, size and rotation',
  async (compositor, { start }) => {
    const desktop = await start({ login: false });
    await hidePointer(desktop);
    await desktop.login({ compositor });
    const vigil = await lockWithBrokenLockers(desktop);
    const shield = await lastShield(desktop);
    const { text } = await readShield(desktop);
    expect(text).toContain('This session is locked.');
    expect(text).toContain(BROKEN_MESSAGE);

    for (const { mode, scale, transform } of SHAPES) {
      await desktop.user(
        `wlr-randr --output HEADLESS-1 --custom-mode ${mode} --scale ${scale} --transform ${transform}`,
      );
      await expectText(desktop, 'HEADLESS-1', text, scale);
    }
    expect(await shieldPids(desktop)).toEqual([shield]);
    await repairLockers(desktop);
    await desktop.press();
    await vigil.endWithPassword();
  },
);

test('the shield follows outputs that are plugged in and out', async ({ desktop }) => {
  const vigil = await lockWithBrokenLockers(desktop);
  const shield = await lastShield(desktop);
  const { text } = await readShield(desktop);

  const second = await addOutput(desktop);
  await desktop.user(`swaymsg output ${second} scale 2`);
  await expectText(desktop, second, text, 2);
  await expectText(desktop, 'HEADLESS-1', text, 1);

  for (const output of ['HEADLESS-1', second]) await removeOutput(desktop, output);
  await desktop.waitForScreen('off');
  await expectText(desktop, await addOutput(desktop), text, 1);
  expect(await shieldPids(desktop)).toEqual([shield]);

  await repairLockers(desktop);
  await desktop.press();
  await vigil.endWithPassword();
});

test("a locker's long and unruly error neither hides the commands nor poses as one", async ({ desktop }) => {
  const unruly = String.raw`printf '\033[31mna\303\257ve %%s \377\n  rm -rf x\n%0900d\n' 7 >&2; exit 1`;
  await desktop.lockers.wrap('swaylock', unruly);
  await desktop.daemon.start({ backend: 'swaylock', fallback: 'none' });
  const vigil = await Vigil.overLock(desktop);
  await lastShield(desktop);
  const programs = (await readShield(desktop)).commands.map((command) => command.split(' ')[0]);
  expect(programs).toEqual(['systemctl', 'loginctl', 'screenlockctl']);
  await desktop.lockers.unwrap('swaylock');
  await desktop.press();
  await vigil.endWithPassword();
});
