// Scripts whose run never asks for the lock: they fail, or have another process lock.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test } from '../../bed/fixture.ts';
import { Diary } from '../support/diary.ts';
import {
  ASKS_COMPOSITOR,
  ASKS_SHELL,
  FAILING_SCRIPTS,
  type FailingScript,
  installScript,
  NEEDS_SCREENSHOT,
  scriptProcesses,
} from '../support/lock-scripts.ts';
import { requireExitStatus } from '../support/other-locks.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';
import { crashLocker, expectHooks, lockAndWait, sleepLocked, titled } from './support.ts';

async function expectScriptBlamed({ daemon }: Desktop, { failure }: FailingScript): Promise<void> {
  expect((await daemon.status()).last_failure).toMatch(failure);
  await daemon.waitForLog(failure);
}

test.for(titled(FAILING_SCRIPTS))(
  'a script that %s is covered for, blamed and replaced',
  async ([, script], { desktop }) => {
    const diary = await Diary.start(desktop, await installScript(desktop, script));
    const vigil = await Vigil.beforeLock(desktop);
    if (script.hangs) {
      await desktop.root(`loginctl lock-session ${desktop.sessionId}`);
      await desktop.waitForScreen('shield');
      await desktop.waitForLockedHint(true);
      expect((await desktop.daemon.status()).state).toBe('starting');
    }
    await sleepLocked(desktop);
    // Two hangs would come too near the time limit of lock --wait.
    if (script.hangs) await desktop.daemon.waitForLog(script.failure);
    await lockAndWait(desktop);
    await expectScriptBlamed(desktop, script);
    const running = (await scriptProcesses(desktop)).map(({ name }) => name);
    expect(running).toContain(script.replacement);
    expect(running).not.toContain('sleep');

    await crashLocker(desktop, script.replacement);
    await vigil.endWithPassword();
    await expectHooks(diary, script.hangs ? 'request' : 'sleep');
  },
);

test(`with the outputs off, a script that ${NEEDS_SCREENSHOT.does} is blamed and replaced`, async ({
  desktop,
}) => {
  const diary = await Diary.start(desktop, await installScript(desktop, NEEDS_SCREENSHOT));
  await desktop.power.setDeadline();
  await desktop.power.waitForInhibitor();
  const vigil = await Vigil.beforeLock(desktop);
  await desktop.user('swaymsg output "*" power off');
  await desktop.waitForScreen('off');
  await desktop.power.request();
  await desktop.power.asleep();
  expect(await desktop.lockedHint()).toBe(true);
  await desktop.power.wake();
  await desktop.user('screenlockctl lock --wait');
  await expectScriptBlamed(desktop, NEEDS_SCREENSHOT);

  await desktop.user('swaymsg output "*" power on');
  // Once powered on, headless sway answers no screenshot until something is drawn.
  await desktop.press('Escape');
  await crashLocker(desktop, NEEDS_SCREENSHOT.replacement);
  await vigil.endWithPassword();
  await expectHooks(diary, 'sleep');
});

test(`a script that ${ASKS_COMPOSITOR.does} gives a foreign lock, and one password ends it`, async ({
  desktop,
  skip,
}) => {
  await requireExitStatus(desktop, { skip });
  await desktop.lockers.wrap('swaylock');
  const diary = await Diary.start(desktop, await installScript(desktop, ASKS_COMPOSITOR));
  const vigil = await Vigil.beforeLock(desktop);
  await sleepLocked(desktop);
  // On waking, the daemon probes whether the screen is still held.
  await desktop.power.waitForInhibitor();
  await desktop.daemon.waitForState('foreign');
  await desktop.waitForLockedHint(true);
  expect(await vigil.seen()).not.toContain('shield');
  await vigil.end();
  await desktop.unlock();
  await expectOpen(desktop);

  // The script also serves to replace a locker that has died.
  const next = await Vigil.beforeLock(desktop);
  await lockAndWait(desktop);
  await diary.waitFor('lock', 2);
  const holder = await desktop.lockers.only('swaylock');
  await desktop.kill(holder);
  await desktop.lockers.only('swaylock', holder);
  await desktop.daemon.waitForLog(/swaylock holds the screen/, 3);
  await desktop.daemon.waitForState('foreign');
  await next.end();
  await desktop.unlock();
  await expectOpen(desktop);
  // A second prompt for either lock would be one start too many.
  expect(await desktop.lockers.starts('swaylock')).toHaveLength(3);
  await expectHooks(diary, 'sleep', 'request');
});

test(`a script that ${ASKS_SHELL.does} is the lock until it exits`, async ({ desktop }) => {
  const settings = await installScript(desktop, ASKS_SHELL);
  const diary = await Diary.start(desktop, { ...settings, fallback: 'none' });
  for (const lock of [lockAndWait, sleepLocked]) {
    const vigil = await Vigil.beforeLock(desktop);
    await lock(desktop);
    await nextPrompt(desktop, 'swaylock');
    // A password that overtook the probe after the wake would be followed by a new lock.
    if (lock === sleepLocked) await lockAndWait(desktop);
    await vigil.endWithPassword();
  }
  await expectHooks(diary, 'request', 'sleep');
});
