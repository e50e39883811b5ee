// Desktop shells that lock by themselves, on a compositor that does not report locks. test/vm has the real Quickshell.
import { delay, expect, test } from '../../bed/fixture.ts';
import { Diary } from '../support/diary.ts';
import { AS_DMS, QUIET_MS, startShell } from '../support/other-locks.ts';
import { QUICKSHELL_AS_LOCKER } from '../support/quickshell.ts';
import { GATED, openGate, sleepCovered } from '../support/sleep-faults.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

/** The shell locks first, however slow the machine is. */
const LATE_COVER = { cover_delay_ms: 2500, fallback: 'swaylock' };
const HOLDS = /^Quickshell holds the screen/;

test('a silent shell as the locker is claimed nothing of, and replaced at the request after its death', async ({
  desktop,
}) => {
  await desktop.power.setDeadline();
  const shell = await startShell(desktop);
  const diary = await Diary.start(desktop, { ...QUICKSHELL_AS_LOCKER, ...LATE_COVER });
  const first = await Vigil.beforeLock(desktop);
  expect(await sleepCovered(desktop)).toBe('prompt');
  await desktop.daemon.waitForState('foreign');
  expect(await first.seen()).not.toContain('shield');
  await first.end();
  await desktop.unlock();
  // Until then it ignores a request.
  await shell.said('unlocked');

  const second = await Vigil.beforeLock(desktop);
  await desktop.user('screenlockctl lock --wait');
  await shell.said('locked', 2);
  await shell.kill('KILL');
  await delay(QUIET_MS);
  expect([await desktop.screen(), await desktop.lockedHint(), await diary.names()]).toEqual([
    'red',
    false,
    [],
  ]);
  await desktop.requestLock();
  await nextPrompt(desktop, 'swaylock');
  await second.endWithPassword();
});

test('a command that exits 0 without locking gets the shield, and then the fallback', async ({ desktop }) => {
  await startShell(desktop);
  await desktop.lockers.wrap('swaylock', GATED);
  await desktop.daemon.start({ backend: 'custom', backend_command: '/usr/bin/true', fallback: 'swaylock' });
  const vigil = await Vigil.overLock(desktop);
  await desktop.waitForScreen('shield');
  await openGate(desktop);
  await nextPrompt(desktop, 'swaylock');
  expect((await desktop.daemon.status()).last_failure).toMatch(/true/);
  await vigil.endWithPassword();
});

test('a shell that tells its state counts as a lock, and is replaced only if it dies locked', async ({
  desktop,
}) => {
  const calm = await startShell(desktop, 'tells');
  const diary = await Diary.start(desktop, { ...QUICKSHELL_AS_LOCKER, ...LATE_COVER, allow_unlock: false });
  await desktop.requestLock();
  await desktop.daemon.waitForState('foreign');
  await diary.waitFor('lock');
  await desktop.daemon.waitForLog(HOLDS);
  const restart = await Vigil.whileLocked(desktop);
  await desktop.daemon.restart();
  await delay(QUIET_MS);
  await restart.end();
  await desktop.unlock();
  await calm.said('unlocked');
  await calm.kill('KILL');
  const afterwards = await desktop.watch();
  await expectOpen(desktop);
  await delay(QUIET_MS);
  expect(await afterwards.seen()).toEqual(['desktop']);
  await afterwards.stop();

  const doomed = await startShell(desktop, 'tells');
  const vigil = await Vigil.beforeLock(desktop);
  const found = (await desktop.daemon.log()).split('\n').filter((line) => HOLDS.test(line)).length;
  await doomed.lock();
  await desktop.daemon.waitForLog(HOLDS, found + 1);
  // A shell that has been started again is asked first. It changes no hint, which has been true all along.
  const successor = await startShell(desktop, 'tells');
  await doomed.kill('KILL');
  await successor.said('locked');
  await desktop.daemon.waitForLog(HOLDS, found + 2);
  expect(await desktop.lockedHint()).toBe(true);
  await successor.kill('KILL');
  await nextPrompt(desktop, 'swaylock');
  await vigil.endWithPassword();
  await diary.waitFor('unlock', 2);
  expect(await diary.names()).toEqual(['lock', 'unlock', 'lock', 'unlock']);
});

test("a shell that answers logind's Lock costs one password, whether it wins or loses", async ({
  desktop,
}) => {
  const shell = await startShell(desktop, 'tells', 'answers');
  await desktop.lockers.wrap('swaylock', GATED);
  const diary = await Diary.start(desktop, { ...LATE_COVER, allow_unlock: false });

  const won = await Vigil.overLock(desktop);
  await shell.said('locked');
  await openGate(desktop);
  await desktop.daemon.waitForState('foreign');
  await desktop.waitForLock();
  await won.end();
  await desktop.unlock();
  await expectOpen(desktop);
  await shell.said('unlocked');

  await desktop.root('touch /run/bed/hesitate');
  const lost = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'swaylock');
  await desktop.root('rm /run/bed/hesitate');
  await shell.said('refused');
  await lost.endWithPassword();
  await diary.waitFor('unlock', 2);
  expect(await diary.names()).toEqual(['lock', 'unlock', 'lock', 'unlock']);
});

test('a shell that has locked while no daemon ran keeps its hint, and so its lock', async ({ desktop }) => {
  const shell = await startShell(desktop, 'tells');
  await shell.lock();
  await shell.said('locked');
  await desktop.waitForLock();
  const vigil = await Vigil.whileLocked(desktop);
  const diary = await Diary.start(desktop, {});
  await desktop.daemon.waitForState('foreign');
  await diary.waitFor('lock');
  await vigil.end();
  await desktop.unlock();
  await expectOpen(desktop);
});

test('DankMaterialShell keeps the hint, and so its lock, when it takes over from a dead locker of ours', async ({
  desktop,
}) => {
  const shell = await startShell(desktop, 'tells', AS_DMS);
  const diary = await Diary.start(desktop, LATE_COVER);
  await desktop.lock();
  const vigil = await Vigil.whileLocked(desktop);
  await desktop.lockers.wrap('swaylock', GATED);
  await desktop.root(`kill -KILL ${await desktop.lockers.only()}; sleep 0.3; kill -USR1 ${shell.pid}`);
  await shell.said('locked');
  await openGate(desktop);
  await desktop.daemon.waitForLog(/^DankMaterialShell holds the screen$/);
  await desktop.waitForLock();
  await vigil.end();
  await desktop.unlock();
  await diary.waitFor('unlock');
  expect(await diary.names()).toEqual(['lock', 'unlock']);
});

test('a shell that puts off its lock in an inactive session is stood in for, and not blamed', async ({
  desktop,
}) => {
  await startShell(desktop, 'tells', AS_DMS);
  await desktop.root('touch /run/bed/hesitate');
  await desktop.daemon.start({ ...QUICKSHELL_AS_LOCKER, fallback: 'swaylock' });
  await desktop.activate(await desktop.addSession());
  await nextPrompt(desktop, 'swaylock');
  const vigil = await Vigil.whileLocked(desktop);
  await desktop.activate();
  await vigil.endWithPassword();
  expect(await desktop.daemon.status()).toMatchObject({ last_failure: null, problems: [] });
});
