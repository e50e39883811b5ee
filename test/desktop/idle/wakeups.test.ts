// An idle daemon does not poll. A thread that wakes goes to sleep again, and the kernel counts that.
import { isDeepStrictEqual } from 'node:util';
import type { Desktop } from '../../bed/desktop.ts';
import { delay, expect, test, waitFor } from '../../bed/fixture.ts';
import { patience } from '../../bed/wait.ts';
import { action, Diary, entry, HOUR } from '../support/diary.ts';
import { inhibit, setOnBattery, startMako, startUpower, waitForInhibitors } from '../support/idle-clients.ts';

/** V8 tidies its heap some 8 s after a burst of work, in up to three rounds. */
const SETTLED_MS = 10_000;
const SHORTEST_WATCH_MS = 30_000;
/** Samples this close together may have seen the same wake-up. */
const SAME_WAKE_MS = 5000;

interface Sample {
  /** When systemd last heard the watchdog's ping. */
  ping: string;
  /** The context switches of the daemon's main thread. */
  main: string;
  /** Those of its other threads and of the keeper. */
  others: string[];
}

async function sampler(desktop: Desktop): Promise<() => Promise<Sample>> {
  const pid = await desktop.daemon.pid();
  const [keeper] = await desktop.pids('screenlock-keeper');
  const files = `$(ls /proc/${pid}/task/*/status /proc/${keeper}/task/*/status | grep -v task/${pid}/)`;
  return async () => {
    const ping = await desktop.daemon.systemctl('show --value -p WatchdogTimestampMonotonic');
    const [main, ...others] = (await desktop.root(`grep ^voluntary /proc/${pid}/status ${files}`)).split(
      '\n',
    );
    return { ping, main, others };
  };
}

/** Waits until no thread has woken for a while. */
async function settle(sample: () => Promise<Sample>): Promise<Sample> {
  let last = { sample: await sample(), at: Date.now() };
  const quietMs = async () => {
    await delay(1000);
    const next = await sample();
    if (!isDeepStrictEqual(next, last.sample)) last = { sample: next, at: Date.now() };
    return Date.now() - last.at;
  };
  await waitFor('the daemon to rest', quietMs, (ms) => ms >= SETTLED_MS, 3 * SETTLED_MS + patience.ms);
  return last.sample;
}

test('with everything on, an idle daemon wakes only for the watchdog', { timeout: 300_000 }, async ({
  desktop,
}) => {
  await Promise.all([startMako(desktop), startUpower(desktop, true)]);
  const diary = await Diary.start(desktop, {
    idle_lock_timeout: HOUR,
    idle_lock_timeout_on_battery: 2,
    idle_warning: 1,
    screen_off_timeout: 1,
    inhibit_limit: 2 * HOUR,
    on_sleep: entry('sleep'),
    ...action(1, 1),
    ...action(2, HOUR),
  });
  await diary.waitFor('lock');
  await desktop.waitForScreen('off');
  await inhibit(desktop);
  await desktop.spawn('systemd-inhibit --what=idle sleep infinity');
  await waitForInhibitors(desktop, 2);
  const sample = await sampler(desktop);
  await settle(sample);

  await setOnBattery(desktop, false);
  await diary.unlock();
  await diary.waitFor('undo1');
  const before = await settle(sample);

  const from = Date.now();
  const pings = new Set<string>();
  const wakes: number[] = [];
  let last = before;
  while (pings.size === 0 || wakes.length === 0 || Date.now() - from < SHORTEST_WATCH_MS) {
    await delay(1000);
    const next = await sample();
    if (next.ping !== before.ping) pings.add(next.ping);
    if (next.main !== last.main && Date.now() - (wakes.at(-1) ?? 0) > SAME_WAKE_MS) wakes.push(Date.now());
    last = next;
  }
  expect(wakes).toHaveLength(pings.size);
  expect(last.others).toEqual(before.others);
});
