// Locking needs no fork and no file of the package.
import { delay, expect, test, waitFor } from '../../bed/fixture.ts';
import { PRODUCT } from '../../bed/product.ts';
import { keeperScope, killDaemonForGood, onlyKeeper, parkedPrompt } from '../support/daemon-faults.ts';
import { sleepCovered } from '../support/sleep-faults.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

const SWAYLOCK = { backend: 'swaylock' };

test.for(['alive', 'dead'])(
  'with no processes to be had and the daemon %s, the parked prompt locks',
  async (daemon, { desktop }) => {
    await desktop.daemon.start(SWAYLOCK);
    const parked = await parkedPrompt(desktop);
    for (const pid of [await desktop.daemon.pid(), await onlyKeeper(desktop)])
      await desktop.user(`prlimit --pid ${pid} --nproc=1:`);
    if (daemon === 'dead') await killDaemonForGood(desktop);
    const vigil = await Vigil.overLock(desktop);
    await desktop.waitForScreen('prompt');
    expect(await desktop.lockers.only('builtin')).toBe(parked);
    await desktop.daemon.start();
    await vigil.endWithPassword();
  },
);

test('with the package removed it locks, also before sleep and under a new keeper', async ({ start }) => {
  const desktop = await start({ disposable: true });
  await desktop.power.setDeadline();
  await desktop.daemon.start(SWAYLOCK);
  await keeperScope(desktop);
  await desktop.root(`rm -r ${PRODUCT}`);
  await (await Vigil.overLock(desktop)).endWithPassword();

  const vigil = await Vigil.beforeLock(desktop);
  expect(await sleepCovered(desktop)).toBe('prompt');
  const locker = await nextPrompt(desktop, 'swaylock');
  const [keeper, parked] = [await onlyKeeper(desktop), await parkedPrompt(desktop)];
  await desktop.kill(keeper);
  await onlyKeeper(desktop, keeper);
  await parkedPrompt(desktop, parked);
  expect(await desktop.daemon.log()).not.toMatch(/helper that watches|not confirmed|Cannot start/);

  // No daemon can start any more.
  await killDaemonForGood(desktop);
  await desktop.kill(locker);
  await desktop.lockers.only('builtin');
  await desktop.waitForScreen('prompt');
  await vigil.end();
  await desktop.typePassword();
  await desktop.waitForScreen('desktop');
});

test('an installation under another prefix takes over the keeper of a removed one', async ({ start }) => {
  const desktop = await start({ disposable: true });
  await desktop.daemon.start(SWAYLOCK);
  const keeper = await onlyKeeper(desktop);
  await desktop.user('screenlockctl uninstall');
  await desktop.root(`cp -a ${PRODUCT} /opt/elsewhere && rm -r ${PRODUCT}`);
  await desktop.user('/opt/elsewhere/dist/screenlockctl.cjs install');
  await desktop.daemon.ready();
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'swaylock');
  expect(await desktop.root('readlink /proc/$(pgrep -n screenlock-witn)/exe')).toMatch(/^\/opt\/elsewhere\//);
  expect(await desktop.daemon.status()).toMatchObject({ last_failure: null, problems: [] });
  expect(await onlyKeeper(desktop)).toBe(keeper);
  await vigil.endWithPassword();
});

test('a working prompt stays where no keeper can be started to replace it', async ({ start }) => {
  const desktop = await start({ disposable: true });
  await desktop.daemon.start(SWAYLOCK);
  const vigil = await Vigil.overLock(desktop);
  const locker = await nextPrompt(desktop, 'swaylock');
  await desktop.root(`chmod -x ${PRODUCT}/build/Release/screenlock-keeper`);
  await desktop.kill(await onlyKeeper(desktop));
  await desktop.daemon.waitForLog(/Cannot start the helper/);
  await desktop.daemon.restart();
  // A request makes the daemon look at its prompt again.
  await desktop.requestLock();
  await delay(2000);
  expect(await desktop.lockers.pids()).toEqual([locker]);
  await vigil.end();
  await desktop.typePassword();
  await desktop.waitForScreen('desktop');
});

test('a parked prompt is no locker: it forgets signals, is replaced, and follows the PAM service', async ({
  desktop,
}) => {
  await desktop.daemon.start({ backend: 'builtin' });
  const killed = await parkedPrompt(desktop);
  await waitFor(
    'it to have lasted',
    async () => Number(await desktop.root(`ps -o etimes= -p ${killed}`)) > 1,
  );
  await desktop.kill(killed);
  const outdated = await parkedPrompt(desktop, killed);
  await desktop.daemon.configure(SWAYLOCK);
  const lending = await parkedPrompt(desktop, outdated);
  expect(await desktop.root(`ps -o args= -p ${lending}`)).toMatch(/ 3 swaylock\//);

  await desktop.daemon.configure({ backend: 'builtin' });
  const parked = await parkedPrompt(desktop, lending);
  expect((await desktop.run('pkill -USR1 screenlock-prom')).code).toBe(1);
  await desktop.kill(parked, 'USR1');
  const vigil = await Vigil.overLock(desktop);
  await desktop.user('screenlockctl lock --wait');
  expect(await nextPrompt(desktop, 'builtin')).toBe(parked);
  await vigil.end();
  await desktop.user('pkill -USR1 screenlock-prom');
  await expectOpen(desktop);
});

test('a compositor without the lock protocol is one problem, and nothing is started', async ({ start }) => {
  const desktop = await start({ without: 'ext_session_lock_manager_v1' });
  await desktop.power.setDeadline();
  await desktop.lockers.wrap('swaylock');
  await desktop.daemon.start(SWAYLOCK);
  await desktop.requestLock();
  expect((await desktop.power.suspend()).screen).toBe('desktop');
  await desktop.daemon.waitForLog(/Sleeping with the screen NOT locked/);
  const { problems } = await desktop.daemon.status();
  expect(problems.filter(({ kind }) => kind !== 'sleep').map(({ message }) => message)).toEqual([
    expect.stringContaining('does not offer ext-session-lock-v1'),
  ]);
  expect([await desktop.lockers.starts('swaylock'), await desktop.pids('screenlock-park')]).toEqual([[], []]);
});
