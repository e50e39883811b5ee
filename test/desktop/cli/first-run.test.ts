// The idle steps that install recommends.
import { STARTER_CONFIG } from '../../../src/config/starter.ts';
import { CONFIG_FILE } from '../../bed/daemon.ts';
import { expect, test } from '../../bed/fixture.ts';
import { HOME } from '../../bed/machine.ts';
import { installAtTerminal } from '../support/doctor.ts';
import { addSupply } from '../support/supplies.ts';

const RECOMMEND = 'screenlockctl install --no-wayfire --recommended';

test('at a terminal, install offers steps, and those that it writes work', async ({ desktop }) => {
  await addSupply(desktop, { type: 'Battery', scope: 'Device', status: 'Discharging' });
  const declined = await installAtTerminal(desktop, 'n');
  expect(declined).toMatch(
    / lock: after 5 min.*\[y\/N\].*Wrote .*commented out.*off \(screenlockctl install --rec/s,
  );
  expect(await desktop.read(CONFIG_FILE)).toBe(STARTER_CONFIG.trim());

  const agreed = await installAtTerminal(desktop, 'y');
  expect(agreed).toMatch(/Wrote the recommended steps.*Idle locking: after 5 min.*No problems found/s);
  expect(agreed).not.toMatch(/commented out|There is no|\.bak|suspend/);
  const { steps } = await desktop.daemon.waitForStatus(({ idle_timeout }) => idle_timeout === 300);
  expect(steps.map(({ action }) => action)).toEqual(['dim', 'lock', 'screen-off']);
  await desktop.user('screenlockctl run-step lock');
  await desktop.waitForLock();
});

test("--recommended adds suspend with a battery, and keeps all of the user's file", async ({ desktop }) => {
  await addSupply(desktop, { type: 'Battery', status: 'Full' });
  const mine = '# Für mich\r\n[General]\r\nbackend = swaylock\r\n; no line end';
  await desktop.write('dotfiles/lock.ini', mine, '600');
  await desktop.user(`mkdir $(dirname ${CONFIG_FILE}) && ln -s ~/dotfiles/lock.ini ${CONFIG_FILE}`);
  expect(await desktop.user(RECOMMEND)).toContain(`The earlier one is now ${HOME}/${CONFIG_FILE}.bak`);
  const written = await desktop.read('dotfiles/lock.ini');
  expect(written.startsWith(`${mine}\r\n\r\n[Step dim]\r\n`)).toBe(true);
  expect(await desktop.read(`${CONFIG_FILE}.bak`)).toBe(mine);
  expect(await desktop.user(`stat -c %F ${CONFIG_FILE}; stat -Lc %a ${CONFIG_FILE}`)).toBe(
    'symbolic link\n600',
  );
  await desktop.daemon.waitForStatus(({ steps, problems }) => steps.length === 4 && problems.length === 0);
  expect(await desktop.user('screenlockctl status')).toMatch(/^Step: +suspend: after 15 min on battery$/m);

  expect(await desktop.user(RECOMMEND)).toContain('has idle steps already');
  expect(await desktop.read(CONFIG_FILE)).toBe(written);
});

test('--recommended leaves a broken step alone, and fails on a file that it may not change', async ({
  desktop,
}) => {
  await desktop.write(CONFIG_FILE, '[General]\nidle_lock_timout = 1m');
  expect(await desktop.user(RECOMMEND)).toMatch(/has idle steps already.*WARN +Idle locking is off: /s);
  expect(await desktop.read(CONFIG_FILE)).toBe('[General]\nidle_lock_timout = 1m');

  await desktop.write(CONFIG_FILE, '[General]', '444');
  expect(await desktop.run(RECOMMEND)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/no steps were written: .* is managed elsewhere.*\[Step lock\]/s),
  });
  expect(await desktop.user(`cat $(dirname ${CONFIG_FILE})/*`)).toBe('[General]');
});
