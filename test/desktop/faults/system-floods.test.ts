// Floods leave one locker, a bounded log and memory, and no descriptor or zombie behind.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { onlyKeeper, onlyProcess } from '../support/daemon-faults.ts';
import { copyScript, shieldPids } from '../support/locker-faults.ts';
import { sleepCovered } from '../support/sleep-faults.ts';
import { nextPrompt, Vigil } from '../support/vigil.ts';

const FLOOD = 1000;
const OUTPUT_BYTES = 200_000_000;
/** Room for garbage that is not collected yet. A leak of the output, or of a few pages a request, is more. */
const GROWTH_KIB = { daemon: 24_000, keeper: 1000 };
/** The log's limit is a rate, so a slower machine may write more. */
const LOG = { bytes: 20_000, perMs: 10_000 };

async function usageOf(desktop: Desktop, pid: number): Promise<{ descriptors: number; kib: number }> {
  const text = await desktop.root(
    `ls /proc/${pid}/fd | wc -l; awk '/^RssAnon/ { print $2 }' /proc/${pid}/status`,
  );
  const [descriptors = Number.NaN, kib = Number.NaN] = text.split('\n').map(Number);
  return { descriptors, kib };
}

/** Measures the daemon and the keeper, and gives the check that they come back to that. */
async function baseline(desktop: Desktop): Promise<() => Promise<void>> {
  const began = Date.now();
  const pids = { daemon: await desktop.daemon.pid(), keeper: await onlyKeeper(desktop) };
  // The inhibitor is the last descriptor that each of them gets.
  for (const pid of Object.values(pids))
    await waitFor(`the inhibitor of ${pid}`, () => desktop.root(`find /proc/${pid}/fd -lname '*/inhibit/*'`));
  const before = { daemon: await usageOf(desktop, pids.daemon), keeper: await usageOf(desktop, pids.keeper) };
  return async () => {
    for (const name of ['daemon', 'keeper'] as const) {
      const { kib } = await waitFor(
        `the ${name} to be back at ${before[name].descriptors} descriptors`,
        () => usageOf(desktop, pids[name]),
        ({ descriptors }) => descriptors <= before[name].descriptors,
      );
      expect(kib - before[name].kib, `the ${name}'s growth in KiB`).toBeLessThan(GROWTH_KIB[name]);
    }
    const states = () => desktop.root('ps -u 1000 -o state=,comm=');
    await waitFor('no zombie', states, (text) => !/^Z/m.test(text));
    const { length } = await desktop.daemon.log();
    expect(length).toBeLessThan(LOG.bytes * (Math.ceil((Date.now() - began) / LOG.perMs) + 1));
  };
}

async function flood(desktop: Desktop, kind: 'locks' | 'reloads'): Promise<void> {
  await desktop.user(`${await copyScript(desktop, 'flood.py')} ${kind} ${FLOOD}`, { timeout: 150_000 });
}

test('1,000 lock requests start one locker', async ({ desktop }) => {
  await desktop.lockers.wrap('swaylock');
  await desktop.daemon.start({ backend: 'swaylock' });
  const expectNoLeak = await baseline(desktop);
  const vigil = await Vigil.beforeLock(desktop);
  await flood(desktop, 'locks');
  await desktop.user('screenlockctl lock --wait');
  expect(await shieldPids(desktop)).toEqual([]);
  await vigil.endWithPassword();
  expect(await desktop.lockers.starts('swaylock')).toHaveLength(1);
  await expectNoLeak();
});

test('1,000 reloads leave the locker alone', async ({ desktop }) => {
  // With an idle timeout, the keeper has its own Wayland connection from the start.
  await desktop.daemon.start({ backend: 'swaylock', idle_lock_timeout: 10_000 });
  const expectNoLeak = await baseline(desktop);
  const vigil = await Vigil.overLock(desktop);
  const locker = await nextPrompt(desktop, 'swaylock');
  await flood(desktop, 'reloads');
  expect((await desktop.daemon.status()).idle_timeout).toBe(10_000 + FLOOD);
  expect(await desktop.lockers.pids()).toEqual([locker]);
  await vigil.endWithPassword();
  await expectNoLeak();
});

test('a locker that floods its output is confirmed, supervised and quoted briefly', async ({ desktop }) => {
  await desktop.lockers.wrap('swaylock', '[ $START != 1 ] || { yes chatter >&2 3>&- & }');
  await desktop.daemon.start({ backend: 'swaylock' });
  const expectNoLeak = await baseline(desktop);
  const vigil = await Vigil.overLock(desktop);
  const locker = await nextPrompt(desktop, 'swaylock');
  const writer = await onlyProcess(desktop, 'yes');
  const written = async () => Number(await desktop.root(`awk '/^wchar/ { print $2 }' /proc/${writer}/io`));
  await waitFor('the flood to be drained', written, (bytes) => bytes > OUTPUT_BYTES, 120_000);
  await sleepCovered(desktop);

  await desktop.kill(locker);
  await nextPrompt(desktop, 'swaylock', locker);
  expect(await desktop.pids('yes')).toEqual([]);
  await vigil.endWithPassword();
  await expectNoLeak();
});
