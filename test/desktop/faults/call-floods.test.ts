// Programs that make thousands of calls on the session bus without waiting for the replies.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { action, Diary, HOUR } from '../support/diary.ts';
import { waitForInhibitors, waitUntilServing } from '../support/idle-clients.ts';
import { copyScript } from '../support/locker-faults.ts';

const FLOOD = 20_000;

/** Checks that the same daemon is there afterwards, and gives the time of the last call. */
async function flood(desktop: Desktop, kind: string, count = FLOOD): Promise<number> {
  await waitUntilServing(desktop);
  const { pid } = await desktop.daemon.status();
  const lastCall = await desktop.user(`${await copyScript(desktop, 'call-flood.py')} ${kind} ${count}`);
  expect(await desktop.daemon.status()).toMatchObject({ pid });
  expect(await desktop.daemon.log()).not.toContain('The compositor is gone');
  return Number(lastCall);
}

test('20,000 reports of activity are merged, and the last one counts', async ({ desktop }) => {
  const diary = await Diary.start(desktop, { idle_lock_timeout: HOUR, ...action(1, 1) });
  await diary.waitFor('do1');
  const lastCall = await flood(desktop, 'activity');
  const lastEntry = async () => (await diary.entries()).at(-1);
  await waitFor(
    'the step to run again',
    lastEntry,
    (entry) => entry?.name === 'do1' && entry.at >= lastCall + 1000,
  );
});

test('20,000 calls that begin and end inhibitors leave none', async ({ desktop }) => {
  await Diary.start(desktop, { idle_lock_timeout: HOUR });
  await flood(desktop, 'inhibitors');
  await waitForInhibitors(desktop, 0);
});

test('each of 2,001 toggles of the pause counts', async ({ desktop }) => {
  await Diary.start(desktop, { idle_lock_timeout: HOUR });
  await flood(desktop, 'pauses', 2001);
  expect(await desktop.daemon.status()).toMatchObject({ paused: true });
});

test('20,000 calls each to lock, replace the locker and darken the screen take one password', async ({
  desktop,
}) => {
  await Diary.start(desktop, { idle_lock_timeout: HOUR, screen_off_timeout: HOUR });
  await desktop.lock();
  for (const kind of ['locks', 'restarts', 'steps']) {
    await flood(desktop, kind);
    await desktop.daemon.waitForState('locked');
  }
  await desktop.press();
  await desktop.unlock();
});
