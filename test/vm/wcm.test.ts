// The real Wayfire Config Manager, started from its menu entry and used with mouse and keyboard.
import type { Desktop } from '../bed/desktop.ts';
import { shareOf } from '../bed/screen.ts';
import { expect, test, waitFor } from '../bed/vm-fixture.ts';
import { lockByKey, vmOf } from '../bed/vm-owner.ts';
import { loginToWayfire, WAYFIRE_INI } from '../bed/vm-wayfire.ts';

const COLOURS = { window: '#f6f5f4', page: '#ffffff', padlock: '#e8a317', focus: '#3584e4' };
const FIRST_ROWS = 300;
const ARGUMENTS_FIELD = [700, 466] as const;

function waitForColour(desktop: Desktop, colour: string, least: number): Promise<number> {
  const share = async () => shareOf((await desktop.capture()).rgb, colour);
  return waitFor(`${colour} on the screen`, share, (found) => found > least);
}

async function findPadlock(desktop: Desktop): Promise<[x: number, y: number] | undefined> {
  const { rgb, width } = await desktop.capture();
  const at = rgb.indexOf(Buffer.from(COLOURS.padlock.slice(1).repeat(4), 'hex')) / 3;
  return at > 0 && at < FIRST_ROWS * width ? [at % width, Math.floor(at / width)] : undefined;
}

/** Mouse and keyboard are separate devices, so a key can overtake the click that gives the focus. */
async function focusField(desktop: Desktop, x: number, y: number): Promise<void> {
  const hasRing = async () => {
    const { rgb, width } = await desktop.capture();
    return shareOf(rgb.subarray(3 * width * y, 3 * width * (y + 1)), COLOURS.focus) > 0;
  };
  expect(await hasRing()).toBe(false);
  await vmOf(desktop).click(x, y);
  await waitFor('the field to have the focus', hasRing);
}

test('WCM shows the panel, and a value typed there takes effect and changes no other', async ({ start }) => {
  const desktop = await start({ login: false });
  const vm = vmOf(desktop);
  const settings = async () => JSON.parse(await desktop.user('screenlockctl check-config --json')).settings;
  await desktop.write(
    '.config/gtk-3.0/settings.ini',
    '[Settings]\ngtk-cursor-blink=0\ngtk-enable-animations=0\n',
  );
  await loginToWayfire(desktop, 'session-lock ipc command', { idle_lock_timeout: '2h' }, '1024x768');
  await desktop.user('screenlockctl install', { env: { PKG_CONFIG_LIBDIR: '/none' } });
  const before = await settings();

  await desktop.spawn(`sh -c 'gio launch ~/.local/share/applications/*.desktop && exec sleep infinity'`);
  await waitForColour(desktop, COLOURS.window, 0.3);
  await vm.press(...'lockscr');
  // The icon moves while the results narrow.
  await vm.settle();
  await vm.click(...(await waitFor('our icon among the results', () => findPadlock(desktop))));
  await waitForColour(desktop, COLOURS.page, 0.2);
  await vm.settle();
  await focusField(desktop, ...ARGUMENTS_FIELD);
  // "-c#336699". In wayfire.ini, a # needs an escape.
  await vm.press('minus', 'c', 'shift+3', ...'336699');
  const saved = await waitFor(
    'WCM to save',
    () => desktop.read(WAYFIRE_INI),
    (ini) => ini.includes('336699'),
  );
  expect(saved).toContain('idle_4_resume');
  expect(await settings()).toEqual({ ...before, backend_args: '-c#336699' });

  await vm.settle();
  await lockByKey(desktop);
  await waitForColour(desktop, '#336699', 0.9);
});
