// backend_args, backend_command, fallback and lock_at_start.
import { NAME } from '../../../src/common/product.ts';
import { CONFIG_FILE, configText } from '../../bed/daemon.ts';
import { expect, test } from '../../bed/fixture.ts';
import { HOME } from '../../bed/machine.ts';
import { shareOf } from '../../bed/screen.ts';
import { lastShield } from '../support/shielded.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

test('backend_args are words that no shell has seen', async ({ desktop }) => {
  const hostile = ['$(>/run/bed/ran)', '`id`;', '$HOME', '*', '>', '%h'];
  await desktop.daemon.start({
    backend: 'swaylock',
    backend_args: `--color 336699 --image ~/none.png --font "Two Words" --font ${hostile.join(' --font ')}`,
  });
  const vigil = await Vigil.overLock(desktop);
  const locker = await nextPrompt(desktop, 'swaylock');
  const words = (await desktop.read(`/proc/${locker}/cmdline`)).split('\0');
  expect(words).toEqual(expect.arrayContaining(['Two Words', `${HOME}/none.png`, ...hostile]));
  expect(shareOf((await desktop.capture()).rgb, '#336699')).toBeGreaterThan(0.9);
  expect((await desktop.run('test -e /run/bed/ran')).code).toBe(1);
  await vigil.endWithPassword();
});

test('fallbacks come in the order given, without backend_command or backend_args', async ({ desktop }) => {
  await desktop.write('lock.sh', '#!/bin/sh\necho "$*" >>/run/bed/script.starts\nexit 1\n', '755');
  await desktop.lockers.addWaylock();
  await desktop.lockers.wrap('waylock', 'exit 1');
  for (const locker of ['swaylock', 'gtklock']) await desktop.lockers.wrap(locker);
  await desktop.daemon.start({
    backend: 'hyprlock',
    backend_command: '~/lock.sh',
    backend_args: '--mine',
    fallback: 'waylock, swaylock, gtklock',
  });
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'swaylock');
  expect(await desktop.lockers.starts('script')).toContain('--immediate-render --mine --no-fade-in');
  expect(await desktop.lockers.starts('waylock')).toContain('');
  expect(await desktop.lockers.starts('swaylock')).toEqual(['']);
  expect(await desktop.lockers.starts('gtklock')).toEqual([]);
  await vigil.endWithPassword();
});

test('fallback = none goes straight to the shield, and auto to the built-in prompt', async ({ desktop }) => {
  await desktop.lockers.wrap('swaylock', 'exit 1');
  await desktop.lockers.wrap('gtklock');
  await desktop.daemon.start({ backend: 'swaylock', fallback: 'none' });
  const vigil = await Vigil.overLock(desktop);
  await lastShield(desktop);
  await desktop.daemon.configure({ backend: 'swaylock', fallback: 'auto' });
  await nextPrompt(desktop, 'builtin');
  expect(await desktop.lockers.starts('gtklock')).toEqual([]);
  await vigil.endWithPassword();
});

test('a failing custom locker falls back to the built-in prompt', async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'custom', backend_command: 'false' });
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'builtin');
  await vigil.endWithPassword();
});

test('a locker that backend_args break is first tried without them, unless fallback is none', async ({
  desktop,
}) => {
  const settings = { backend: 'swaylock', backend_args: '--sparkle' };
  await desktop.daemon.start({ ...settings, fallback: 'none' });
  const vigil = await Vigil.overLock(desktop);
  await lastShield(desktop);
  await desktop.daemon.configure(settings);
  await vigil.endWithPassword();

  const next = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'swaylock');
  await next.endWithPassword();
});

test('lock_at_start locks once for each login, not for each start of the daemon', async ({ desktop }) => {
  const vigil = await Vigil.beforeLock(desktop);
  await desktop.daemon.start({ backend: 'swaylock', lock_at_start: true });
  expect((await desktop.daemon.waitForState('locked')).reason).toBe('start');
  await vigil.endWithPassword();

  await desktop.daemon.restart();
  await desktop.daemon.stop();
  await desktop.daemon.start();
  await expectOpen(desktop);

  await desktop.logout();
  await desktop.login({ startup: 'true' });
  await desktop.daemon.systemctl('start');
  await desktop.waitForLock();
  await (await Vigil.whileLocked(desktop)).endWithPassword();
});

test('lock_at_start counts in a file that only a restart brings, unless the login has been locked', async ({
  desktop,
}) => {
  const { daemon } = desktop;
  const settings = { backend: 'swaylock', lock_at_start: true };
  await daemon.start({ backend: 'swaylock' });
  await daemon.configure(settings);
  await daemon.restart();
  await expectOpen(desktop);

  await desktop.write(`late/${NAME}/config.ini`, configText(settings));
  await desktop.user(`systemctl --user set-environment XDG_CONFIG_HOME=${HOME}/late`);
  await daemon.restart();
  expect((await daemon.waitForState('locked')).reason).toBe('start');
  await desktop.unlock();

  await desktop.user('systemctl --user unset-environment XDG_CONFIG_HOME');
  await daemon.restart();
  expect((await daemon.status()).config_file).toBe(`${HOME}/${CONFIG_FILE}`);
  await expectOpen(desktop);
});
