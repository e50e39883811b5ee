// Sleep and `lock --wait` wait for the locker's picture, wherever somebody could see the lack of it.
import type { Desktop } from '../../bed/desktop.ts';
import { delay, expect, test, waitFor } from '../../bed/fixture.ts';
import { holdPictures, letDraw } from '../support/late-drawing.ts';
import { addOutput, outputs } from '../support/locker-faults.ts';
import { sleepCovered } from '../support/sleep-faults.ts';
import { nextPrompt, Vigil } from '../support/vigil.ts';

/** Several times the settle time, after which a daemon that did not wait for the picture would go on. */
const HELD_MS = 1000;
/** Sleep waits this long for a picture before it makes do with the shield. */
const SLEEP_PATIENCE_MS = 3000;

/** Waits until one of two outputs shows the prompt, and gives the other. */
async function waitForHalfPicture(desktop: Desktop): Promise<string> {
  const names = await outputs(desktop);
  const screens = await waitFor(
    'a prompt on one output',
    () => Promise.all(names.map((name) => desktop.screen(name))),
    (found) => found.includes('prompt') && found.includes('black'),
  );
  return names[screens.indexOf('black')];
}

test('lock --wait and sleep wait for the picture on each of two outputs', async ({ desktop }) => {
  await addOutput(desktop);
  await holdPictures(desktop);
  await desktop.power.setDeadline();
  await desktop.daemon.start({ backend: 'swaylock' });
  await desktop.power.waitForInhibitor();
  const waiter = await desktop.spawn('screenlockctl lock --wait');
  await desktop.daemon.waitForState('locked');
  await desktop.waitForScreen('black');
  const vigil = await Vigil.whileLocked(desktop);
  await delay(HELD_MS);
  expect(await waiter.exitCode(), 'lock --wait without a picture').toBeNull();

  await desktop.root(letDraw(1));
  await waitForHalfPicture(desktop);
  await desktop.power.request();
  await delay(HELD_MS);
  expect(await waiter.exitCode(), 'lock --wait with one picture of two').toBeNull();
  await desktop.root(letDraw(2));
  const { screen, delayMs } = await desktop.power.asleep();
  expect(delayMs).toBeGreaterThanOrEqual(HELD_MS);
  expect(screen).toBeOneOf(delayMs < SLEEP_PATIENCE_MS ? ['prompt'] : ['prompt', 'shield']);
  await desktop.power.wake();
  expect(await waiter.wait()).toBe(0);
  await vigil.endWithPassword();
});

test('no picture is needed in an inactive session, nor on an output that is off', async ({ desktop }) => {
  const other = await desktop.addSession();
  await desktop.activate();
  await addOutput(desktop);
  await holdPictures(desktop);
  await desktop.power.setDeadline();
  await desktop.daemon.start({ backend: 'swaylock' });
  // A daemon that missed the picture would have put the shield in the locker's place.
  const expectSleepWithSameLocker = async () => {
    const locker = await desktop.lockers.only('swaylock');
    await sleepCovered(desktop);
    await desktop.user('screenlockctl lock --wait');
    expect(await desktop.lockers.pids()).toEqual([locker]);
  };

  await desktop.activate(other);
  await desktop.daemon.waitForState('locked');
  await expectSleepWithSameLocker();
  expect(await desktop.screen()).toBe('black');

  await desktop.root(letDraw(1));
  const blank = await waitForHalfPicture(desktop);
  await desktop.root(letDraw(2));
  await desktop.activate();
  await desktop.unlock();

  await desktop.root('rm /run/bed/draw-2');
  await desktop.user(`swaymsg output ${blank} power off`);
  await desktop.user('loginctl lock-session');
  await desktop.daemon.waitForState('locked');
  const [lit] = (await outputs(desktop)).filter((name) => name !== blank);
  await waitFor('a prompt on the lit output', async () => (await desktop.screen(lit)) === 'prompt');
  await expectSleepWithSameLocker();
  expect(await desktop.lockers.starts('swaylock')).toHaveLength(2);
});

test('a locker that never draws is replaced: by the shield before sleep, else by the fallback', async ({
  desktop,
}) => {
  await holdPictures(desktop);
  await desktop.lockers.addWaylock();
  await desktop.power.setDeadline();
  await desktop.daemon.start({ backend: 'swaylock', fallback: 'waylock' });
  await desktop.power.waitForInhibitor();
  const vigil = await Vigil.overLock(desktop);
  await desktop.daemon.waitForState('locked');
  const blank = await desktop.lockers.only('swaylock');
  const { screen, delayMs } = await desktop.power.suspend();
  expect(screen).toBe('shield');
  expect(delayMs).toBeGreaterThanOrEqual(SLEEP_PATIENCE_MS);

  await desktop.lockers.only('swaylock', blank);
  await desktop.daemon.waitForLog(/swaylock did not draw in time/);
  await nextPrompt(desktop, 'waylock');
  await vigil.endWithPassword();
});
