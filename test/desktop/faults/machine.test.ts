// The machine runs out of room, memory or processes.
import { CONTROL } from '../../../src/adapters/control/interface.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { RUNTIME_DIR } from '../../bed/machine.ts';
import { SWAYLOCK, waitForOpenMark } from '../daemon/support.ts';
import {
  keeperPids,
  keeperScope,
  nextDaemon,
  onlyKeeper,
  onlyProcess,
  STATE_FOLDER,
} from '../support/daemon-faults.ts';
import { writeReleasedUnit } from '../support/released-unit.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

/** Leaves no block free, and keeps taking any that is given back. */
async function fillRuntimeFolder(desktop: Desktop): Promise<void> {
  expect(await desktop.root(`findmnt -no FSTYPE ${RUNTIME_DIR}`)).toBe('tmpfs');
  await desktop.root(`mount -o remount,size=1M ${RUNTIME_DIR}`);
  await desktop.spawn(`sh -c 'while :; do cat /dev/zero >>${RUNTIME_DIR}/filler; sleep 0.1; done'`);
  await waitFor('a full folder', async () => (await desktop.root(`stat -f -c %a ${RUNTIME_DIR}`)) === '0');
}

/** Kills the daemon and these processes, none of which sees another's end. */
async function killWithDaemon(desktop: Desktop, ...pids: number[]): Promise<void> {
  const daemon = await desktop.daemon.pid();
  const all = [...pids, daemon].join(' ');
  await desktop.root(`kill -STOP ${all}; kill -KILL ${all}`);
  await nextDaemon(desktop, daemon);
}

test.for([
  ['while it is locked', (desktop: Desktop) => desktop.lock()],
  ['with no state file in it', (desktop: Desktop) => desktop.user(`rm ${STATE_FOLDER}/*.json`)],
] as const)(
  'a runtime folder that fills %s neither leaves a red screen nor locks for no reason',
  async ([, prepare], { desktop }) => {
    await desktop.daemon.start(SWAYLOCK);
    await prepare(desktop);
    await fillRuntimeFolder(desktop);
    if (await desktop.lockedHint()) await desktop.unlock();
    const staysOpen = async () => {
      await waitForOpenMark(desktop);
      const watcher = await desktop.watch();
      await killWithDaemon(desktop);
      await killWithDaemon(desktop, await onlyKeeper(desktop));
      await expectOpen(desktop);
      expect(await watcher.seen()).toEqual(['desktop']);
      await watcher.stop();
    };
    await staysOpen();

    const vigil = await Vigil.overLock(desktop);
    await nextPrompt(desktop, 'swaylock');
    await killWithDaemon(desktop);
    const locker = await nextPrompt(desktop, 'swaylock');
    await killWithDaemon(desktop, ...(await keeperPids(desktop)), locker);
    await nextPrompt(desktop, 'swaylock', locker);
    await vigil.endWithPassword();
    await staysOpen();
    await desktop.daemon.waitForLog(/Cannot keep the state.*ENOSPC/);
  },
);

test('the OOM killers pass over our processes as far as a user can ask', async ({ desktop }) => {
  const { daemon } = desktop;
  const asService = (script: string) => desktop.run(`systemd-run -q --user --pipe sh -c '${script}'`);
  const setScore = async (score: number) => (await asService(`echo ${score} >/proc/self/oom_score_adj`)).code;
  const ordinary = Number((await asService('cat /proc/self/oom_score_adj')).stdout);

  await daemon.configure(SWAYLOCK);
  // The score needs nothing from the unit.
  await writeReleasedUnit(desktop);
  await daemon.systemctl('start');
  await desktop.lock();
  const locker = await desktop.lockers.only();
  const ours = [
    await daemon.pid(),
    await onlyKeeper(desktop),
    await onlyProcess(desktop, 'screenlock-witness'),
    locker,
  ];
  const scores = await Promise.all(
    ours.map(async (pid) => Number(await desktop.read(`/proc/${pid}/oom_score_adj`))),
  );
  const [lowest = ordinary] = scores;
  expect(scores).toEqual(ours.map(() => lowest));
  expect(lowest).toBeLessThan(ordinary);
  expect(await setScore(lowest)).toBe(0);
  expect(await setScore(lowest - 1)).not.toBe(0);

  await daemon.writeUnit();
  await daemon.restart();
  // This attribute is all that systemd-oomd goes by.
  const omitted = (pid: number) =>
    desktop.root(
      `python3 -c 'import os, sys; print(os.getxattr(sys.argv[1], "user.oomd_omit").decode())' /sys/fs/cgroup$(sed -n 's/^0:://p' /proc/${pid}/cgroup)`,
    );
  for (const pid of [await daemon.pid(), locker])
    await waitFor(
      `systemd-oomd to omit ${pid}`,
      () => omitted(pid),
      (value) => value === '1',
    );
  expect(await desktop.user(`systemctl --user show --value -p OOMPolicy ${await keeperScope(desktop)}`)).toBe(
    'continue',
  );
  await desktop.unlock();
});

test('while no process can be started, the tries do not slow down as long as the desktop shows', async ({
  desktop,
}) => {
  const { daemon } = desktop;
  // Otherwise the parked prompt would lock.
  await daemon.start({ ...SWAYLOCK, fallback: 'none' }, { args: '--verbose' });
  await daemon.waitForLog(/Locker: swaylock/);
  const starters = [await daemon.pid(), await onlyKeeper(desktop)];
  const limitProcesses = (limit: string) =>
    desktop.user(starters.map((pid) => `prlimit --pid ${pid} --nproc=${limit}:`).join(' && '));
  await limitProcesses('1');
  const vigil = await Vigil.overLock(desktop);
  const RETRY = /"timer","name":"retry"/g;
  const retries = async () => (await daemon.log()).match(RETRY)?.length ?? 0;
  // Enough for a pause that doubles to have passed a second.
  await waitFor('the first tries', retries, (count) => count >= 8);

  // The daemon's own clock measures the span, so a slow machine loses few tries.
  const before = await retries();
  await desktop.user(`busctl --user call ${CONTROL.name} ${CONTROL.path} ${CONTROL.interface} Pause u 5`);
  await daemon.waitForLog(/"timer","name":"pause"/);
  expect((await retries()) - before).toBeGreaterThanOrEqual(4);
  expect(await desktop.screen()).toBe('desktop');

  await limitProcesses(await desktop.user('prlimit --nproc --noheadings --raw -o SOFT'));
  await vigil.endWithPassword();
});
