// niri's rules, played by a relay in front of sway. It covers the screen sooner than niri would, so where the
// moment of the lock matters, the relay's own word is asked for.
import { delay, expect, test, waitFor } from '../../bed/fixture.ts';
import { Diary } from '../support/diary.ts';
import { hideExitStatus, QUIET_MS } from '../support/other-locks.ts';
import { GATED, openGate } from '../support/sleep-faults.ts';
import { waitForPower } from '../support/steps.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';
import { imitate, RELAY_DISPLAY } from '../support/wayland-scripts.ts';

/** A locker and the shield, once for each request. */
const MOST_REFUSALS = 4;
/** Far below the 30 s after which a refused lock is tried again anyway. */
const RETURN_MS = 10_000;
/** niri waits a second for a lock's surfaces, and a command that it starts meanwhile takes a moment. */
const MOST_OF_THE_WAIT_MS = 800;
const KILL_LOCKER = 'pkill -KILL -x swaylock';

test('on niri a locker that dies unconfirmed is replaced, also before sleep', async ({ desktop }) => {
  const niri = await imitate(desktop, 'niri');
  await desktop.power.setDeadline();
  // The locker has to ask before the cover does.
  const diary = await Diary.start(desktop, { cover_delay_ms: 10_000 });
  await niri.onNextAsk(KILL_LOCKER);
  const first = await Vigil.overLock(desktop);
  await first.endWithPassword();
  expect(await niri.count('abandoned')).toBe(1);

  await desktop.power.waitForInhibitor();
  await niri.onNextAsk(KILL_LOCKER);
  const second = await Vigil.beforeLock(desktop);
  await desktop.power.request();
  await desktop.power.asleep();
  expect([await niri.count('abandoned'), await niri.count('locked')]).toEqual([2, 2]);
  await desktop.power.wake();
  await second.endWithPassword();
  await diary.waitFor('unlock', 2);
  expect(await diary.names()).toEqual(['lock', 'unlock', 'lock', 'unlock']);
});

test('on niri the shield hands over, a crash is repaired, and the screen goes off by IPC', async ({
  desktop,
}) => {
  const niri = await imitate(desktop, 'niri');
  await desktop.lockers.wrap('swaylock', GATED);
  const diary = await Diary.start(desktop, { cover_delay_ms: 100 });
  const vigil = await Vigil.overLock(desktop);
  await desktop.waitForScreen('shield');
  await openGate(desktop);
  const locker = await nextPrompt(desktop, 'swaylock');
  await desktop.kill(locker);
  await nextPrompt(desktop, 'swaylock', locker);
  await vigil.end();

  await diary.change({ screen_off_timeout: 1 });
  await waitForPower(desktop, [false]);
  // The screen is lit for only a second, which a look could miss. The relay passes niri's IPC on to swaymsg.
  await desktop.lockers.wrap('swaymsg');
  await diary.unlock();
  const orders = () => desktop.lockers.starts('swaymsg');
  await waitFor('the outputs to be lit', orders, (found) => found.includes('-q output * power on'));
  expect(await niri.steps()).toEqual(['waiting', 'locked', 'unlocked']);
  expect(await diary.names()).toEqual(['lock', 'unlock']);
});

test("niri's LockedHint shows the end of another's lock, on any kernel", async ({ desktop }) => {
  await imitate(desktop, 'niri');
  await hideExitStatus(desktop);
  const diary = await Diary.start(desktop, {});
  const lockByHand = async (nth: number) => {
    const job = await desktop.spawn('swaylock', { env: { WAYLAND_DISPLAY: RELAY_DISPLAY } });
    await diary.waitFor('lock', nth);
    await desktop.daemon.waitForState('foreign');
    await desktop.waitForLock();
    return job.pid;
  };

  await lockByHand(1);
  await desktop.unlock();
  await diary.waitFor('unlock');
  await diary.expectNoLockFor(0);
  await expectOpen(desktop);

  const holder = await lockByHand(2);
  const vigil = await Vigil.whileLocked(desktop);
  await desktop.kill(holder);
  await nextPrompt(desktop, 'swaylock', holder);
  await vigil.endWithPassword();
  await diary.waitFor('unlock', 2);
  expect(await diary.names()).toEqual(['lock', 'unlock', 'lock', 'unlock']);
});

test('on niri a lock refused while the session is inactive is taken when it returns', async ({ desktop }) => {
  const niri = await imitate(desktop, 'niri');
  await desktop.daemon.start({ backend: 'swaylock' });
  await desktop.activate(await desktop.addSession());
  await desktop.daemon.waitForLog(/refuses to lock while the session is inactive/);
  for (let request = 0; request < 5; request++) await desktop.requestLock();
  await delay(QUIET_MS);
  expect(await niri.count('refused')).toBeLessThanOrEqual(MOST_REFUSALS);
  expect(await desktop.lockedHint()).toBe(false);

  const vigil = await Vigil.beforeLock(desktop);
  await desktop.activate();
  await waitFor('the lock', () => desktop.lockedHint(), Boolean, RETURN_MS);
  await nextPrompt(desktop, 'swaylock');
  await vigil.endWithPassword();
});

test("on niri sleep waits for another program's lock that is still pending", async ({ desktop }) => {
  const niri = await imitate(desktop, 'niri');
  await desktop.power.setDeadline();
  await desktop.lockers.wrap('swaylock', `touch /run/bed/started; ${GATED}`);
  await desktop.daemon.start({ backend: 'swaylock', cover_delay_ms: 10_000 });
  await desktop.power.waitForInhibitor();
  // The other locker asks once ours has started, and ours while niri waits. Its name tells the daemon nothing.
  await desktop.root('cp /usr/bin/swaylock /run/bed/other');
  await niri.onNextAsk('date +%s%3N >/run/bed/gate');
  await desktop.spawn(`sh -c 'until [ -e /run/bed/started ]; do sleep 0.02; done; exec /run/bed/other'`, {
    env: { WAYLAND_DISPLAY: RELAY_DISPLAY },
  });
  await desktop.power.request();
  await desktop.power.asleep();
  expect(await niri.steps()).toEqual(['waiting', 'refused', 'locked']);
  const sinceAskedMs = await desktop.root('echo $(($(cat /run/bed/slept-at) - $(cat /run/bed/gate)))');
  expect(Number(sinceAskedMs)).toBeGreaterThan(MOST_OF_THE_WAIT_MS);
  await desktop.power.wake();
  await desktop.unlock();
});
