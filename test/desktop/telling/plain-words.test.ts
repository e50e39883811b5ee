// What a person sees: a notification in stock mako, the status, and the icon in Waybar.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CONFIG_FILE, configText } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { CHECKOUT, quote } from '../../bed/host.ts';
import { inhibit, notifications, startMako } from '../support/idle-clients.ts';
import { step, waitUntilHeld } from '../support/steps.ts';
import { expectPlainWords, historySince } from '../support/telling.ts';
import { onlyWitness } from '../support/witness.ts';

const SWAYLOCK = { backend: 'swaylock' };
const MAKO_BLUE = Buffer.from('285577', 'hex');
const NOTIFY = `busctl --user call org.freedesktop.Notifications /org/freedesktop/Notifications \
  org.freedesktop.Notifications Notify susssasa{sv}i`;

/** Of the notification on the screen, in pixels. */
async function heightShown(desktop: Desktop): Promise<number> {
  const { rgb, width } = await desktop.capture();
  if (!rgb.includes(MAKO_BLUE)) return 0;
  return Math.round((rgb.lastIndexOf(MAKO_BLUE) - rgb.indexOf(MAKO_BLUE)) / 3 / width);
}

/** The height that a text needs. mako gives those of the application `tall` all of it. */
async function heightNeeded(desktop: Desktop, summary: string, body: string, app = 'tall'): Promise<number> {
  await desktop.user('makoctl dismiss --all');
  await waitFor('an empty screen', async () => (await heightShown(desktop)) === 0);
  await desktop.user(`${NOTIFY} ${app} 0 system-lock-screen ${quote(summary)} ${quote(body)} 0 0 0`);
  return waitFor('a notification', () => heightShown(desktop));
}

test("a problem's consequence and cause fit stock mako, and no message has a name from the source", async ({
  desktop,
}) => {
  const history = historySince(desktop);
  await desktop.write('.config/mako/config', '[app-name=tall]\nheight=300\n');
  await startMako(desktop);
  const longText = 'word '.repeat(60);
  const room = await heightNeeded(desktop, 'Stock', longText, 'stock');
  expect(await heightNeeded(desktop, 'Tall', longText)).toBeGreaterThan(room);

  const expectTold = async (pattern: RegExp, cause: () => Promise<unknown>) => {
    await desktop.user('makoctl dismiss --all');
    await cause();
    const [{ summary, body }] = await waitFor(
      `a notification with ${pattern}`,
      () => notifications(desktop),
      ([first]) => pattern.test(`${first?.summary}\n${first?.body}`),
    );
    expect(await heightNeeded(desktop, summary, body.split('\n')[0])).toBeLessThanOrEqual(room);
    for (const problem of (await desktop.daemon.status()).problems) expectPlainWords(problem);
  };
  const restartWith = async (text: string) => {
    await desktop.write(CONFIG_FILE, text);
    await desktop.daemon.restart();
  };
  await expectTold(/^Idle locking is off\n.*did you mean idle_lock_timeout\?\nCorrect line 3 of \//, () =>
    desktop.daemon.start({ ...SWAYLOCK, idle_lock_timout: '5m' }),
  );
  await expectTold(/^The step "suspend" is off\n.*on_lock is not a step's key\n.*under \[General\]/, () =>
    restartWith(
      configText(SWAYLOCK) + step('suspend', { timeout: '1h', action: 'suspend', on_lock: 'true' }),
    ),
  );
  await expectTold(/^The locker had to be replaced\n.*watches swaylock was killed/, async () => {
    await restartWith(configText(SWAYLOCK));
    await desktop.lock();
    const locker = await desktop.lockers.only();
    await desktop.kill(await onlyWitness(desktop));
    await desktop.lockers.only('swaylock', locker);
    await desktop.unlock();
  });
  const said = await desktop.run('screenlockctl status; screenlockctl doctor --all; screenlockctl --help');
  expect(said.stdout).toMatch(/^Problem: +The locker had.*^WARN +The locker had.*^Usage:/ms);
  expect(said.stdout + (await history.text())).not.toMatch(/witness|keeper/i);
});

test("Waybar's icon and the status say whether the screen will lock", async ({ desktop }) => {
  const manual = readFileSync(join(CHECKOUT, 'docs/screenlockctl.md'), 'utf8');
  // The bed has no Font Awesome, so each icon of the manual's module becomes a patch of colour.
  const icons = { f023: ['padlock', '1122cc'], f09c: ['open', 'cc2211'], f06e: ['eye', 'cc11cc'] };
  const module = (manual.split('```json\n')[1]?.split('```')[0] ?? '').replace(/\\u(\w{4})/g, (_, code) =>
    icons[code] ? `<span background='#${icons[code][1]}'>    </span>` : '?',
  );
  const shown = async () => {
    const { rgb } = await desktop.capture();
    return Object.values(icons).flatMap(([name, hex]) =>
      rgb.includes(Buffer.from(hex.repeat(4), 'hex')) ? name : [],
    );
  };
  const shows = (icon: string) => waitFor(`the icon "${icon}"`, shown, (found) => `${found}` === icon);
  const lockStep = async () => /^Step: +(lock: .*)/m.exec(await desktop.user('screenlockctl status'))?.[1];
  const configure = (lock: object) =>
    desktop.write(
      CONFIG_FILE,
      configText(SWAYLOCK) +
        step('lock', { action: 'lock', ...lock }) +
        step('nap', { timeout: '2h', command: 'true' }),
    );
  await desktop.write('.config/waybar/config.jsonc', module);
  await desktop.write('.config/waybar/style.css', '');
  await desktop.spawn('waybar');
  await desktop.daemon.start(SWAYLOCK);
  await shows('open');

  await configure({ timeout: '1h' });
  await inhibit(desktop, { who: 'firefox', why: 'Playing audio' });
  await waitUntilHeld(desktop, 'nap', /firefox/);
  expect(JSON.parse(await desktop.user('screenlockctl waybar | head -n 1')).alt).toBe('unlocked');
  await shows('padlock');
  expect(await lockStep()).toBe('lock: after 1 h');

  await configure({ timeout: 1, unless: 'true' });
  await shows('eye');
  expect(await lockStep()).toBe('lock: waiting for its unless command');

  await configure({ timeout: '1h' });
  await shows('padlock');
  await inhibit(desktop, { who: 'mpv', why: 'a film' });
  await shows('eye');
  expect(await lockStep()).toBe('lock: waiting for mpv (a film)');
});
