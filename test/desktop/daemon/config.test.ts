// The two config files, the flags, and reloading.
import { CONFIG_FILE, configText } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test } from '../../bed/fixture.ts';
import { HOME } from '../../bed/machine.ts';
import { expectOpen, nextPrompt } from '../support/vigil.ts';
import { ask, expectNothingLocked, ownComplaints, SWAYLOCK } from './support.ts';

const WAYFIRE_FILE = `${HOME}/.config/wayfire.ini`;
const UNDER_WAYFIRE = { service: `Environment=WAYFIRE_CONFIG_FILE=${WAYFIRE_FILE}` };
const FOUR_KEYS = {
  backend: 'swaylock',
  allow_unlock: true,
  idle_lock_timeout: 600,
  lock_on_inactive: false,
};

/** Each of FOUR_KEYS differs from its default, and is seen to be in force. */
async function expectFourKeys(desktop: Desktop, otherSession: string): Promise<void> {
  expect((await desktop.daemon.status()).idle_timeout).toBe(600);
  await desktop.activate(otherSession);
  await desktop.activate();
  await expectNothingLocked(desktop);
  await nextPrompt(desktop, 'swaylock');
  await desktop.power.waitForInhibitor();
  await ask(desktop, 'unlock');
  await expectOpen(desktop);
}

async function addBackgroundSession(desktop: Desktop): Promise<string> {
  const id = await desktop.addSession();
  await desktop.activate();
  return id;
}

test('config.ini gives the four keys, and a reload changes only what the file changed', async ({
  desktop,
}) => {
  const other = await addBackgroundSession(desktop);
  await desktop.daemon.start({ ...FOUR_KEYS, idle_lock_timeout: 900 });
  await desktop.daemon.waitForLog(/Using \[General\] of .*config\.ini/);
  await desktop.daemon.configure(FOUR_KEYS);
  expect(await desktop.daemon.waitForLog(/Config reloaded/)).toMatch(
    /changed: idle_lock_timeout, idle_lock_timeout_on_battery$/,
  );
  await expectFourKeys(desktop, other);
});

test('a reload leaves keys that the file does not name at their defaults', async ({ desktop }) => {
  await desktop.daemon.start(SWAYLOCK);
  await desktop.daemon.configure({ ...SWAYLOCK, idle_lock_timeout: 600 });
  await desktop.daemon.waitForStatus((status) => status.idle_timeout === 600);
  await desktop.activate(await desktop.addSession());
  await desktop.waitForLock();
  await ask(desktop, 'unlock');
  await desktop.daemon.waitForLog(/allow_unlock is off/);
});

test('the stock wayfire.ini with our section gives the four keys, also after a reload', async ({
  desktop,
}) => {
  const other = await addBackgroundSession(desktop);
  const stock = await desktop.root('cat /usr/share/doc/wayfire/examples/wayfire.ini');
  expect(stock).toMatch(/\\\n/);
  const write = (settings: typeof FOUR_KEYS) =>
    desktop.write(WAYFIRE_FILE, `${stock}\n${configText(settings, 'screenlock_integration')}`);
  await write({ ...FOUR_KEYS, idle_lock_timeout: 900 });
  await desktop.daemon.start(undefined, UNDER_WAYFIRE);
  expect(await desktop.daemon.status()).toMatchObject({ config_file: WAYFIRE_FILE, idle_timeout: 900 });
  await write(FOUR_KEYS);
  await desktop.daemon.waitForLog(/Config reloaded/);
  await expectFourKeys(desktop, other);
  expect(await ownComplaints(desktop)).toEqual([]);
});

test('a WAYFIRE_CONFIG_FILE that was left behind yields to config.ini on sway', async ({ desktop }) => {
  await desktop.write(WAYFIRE_FILE, configText({ backend: 'gtklock' }, 'screenlock_integration'));
  await desktop.daemon.start(SWAYLOCK, UNDER_WAYFIRE);
  await desktop.daemon.waitForLog(/wayfire\.ini is ignored: the compositor is sway/);
  await desktop.lock();
  await nextPrompt(desktop, 'swaylock');
});

test('flags beat the file, also after a reload', async ({ desktop }) => {
  const other = await addBackgroundSession(desktop);
  const opposite = { backend: 'gtklock', allow_unlock: false, idle_lock_timeout: 1, lock_on_inactive: true };
  await desktop.daemon.start(opposite, { args: `-b swaylock -u -I 600 -L -i ${desktop.sessionId}` });
  await desktop.daemon.configure({ ...opposite, idle_lock_timeout: 2, fallback: 'none' });
  expect(await desktop.daemon.waitForLog(/Config reloaded/)).toMatch(/changed: fallback$/);
  await expectFourKeys(desktop, other);
});

test('the file may be created later with its folder, edited, replaced, or reached by a symlink', async ({
  desktop,
}) => {
  const { daemon } = desktop;
  await daemon.start();
  const pid = await daemon.pid();
  const inPlace = (file: string) => `cat >${file}`;
  const byRename = (file: string) => `cat >${file}.new && mv ${file}.new ${file}`;
  const saves = [
    `mkdir $(dirname ${CONFIG_FILE}) && ${inPlace(CONFIG_FILE)}`,
    inPlace(CONFIG_FILE),
    byRename(CONFIG_FILE),
    byRename(CONFIG_FILE),
    `mkdir dotfiles && ${inPlace('dotfiles/lock.ini')} && ln -sf ~/dotfiles/lock.ini ${CONFIG_FILE}`,
    inPlace('dotfiles/lock.ini'),
    byRename('dotfiles/lock.ini'),
  ];
  for (const [index, save] of saves.entries()) {
    const timeout = 600 + index;
    await desktop.user(save, { input: configText({ ...SWAYLOCK, idle_lock_timeout: timeout }) });
    await daemon.waitForStatus((status) => status.idle_timeout === timeout);
  }
  await desktop.write('dotfiles/lock.ini', configText({ ...SWAYLOCK, idle_lock_timeout: 1 }));
  await nextPrompt(desktop, 'swaylock');
  expect(await daemon.status()).toMatchObject({ reason: 'idle', pid });
});
