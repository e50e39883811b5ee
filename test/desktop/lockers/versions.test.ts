// A lock that is asked for before the lockers have told their versions.
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { GATED, openGate } from '../support/sleep-faults.ts';
import { nextPrompt, Vigil } from '../support/vigil.ts';

test('an old gtklock is tried while its version is unknown, and passed over afterwards', async ({
  desktop,
}) => {
  await desktop.lockers.wrap('gtklock', 'exit 1', `${GATED}; echo gtklock v3.0.0`);
  await desktop.write('.config/gtklock/config.ini', '[main]\n');
  await desktop.daemon.start({ fallback: 'swaylock' });
  await desktop.lock();
  await nextPrompt(desktop, 'swaylock');
  const tries = await desktop.lockers.starts('gtklock');
  expect(tries).not.toEqual([]);
  await openGate(desktop);
  await desktop.daemon.waitForLog(/^Passing over a locker: gtklock 3\.0/);
  await desktop.unlock();

  await desktop.lock();
  await nextPrompt(desktop, 'swaylock');
  expect(await desktop.lockers.starts('gtklock')).toEqual(tries);
});

test("a lock waits neither for its locker's version nor for a fallback's", async ({ desktop }) => {
  const lockers = ['swaylock', 'gtklock'];
  for (const locker of lockers)
    await desktop.lockers.wrap(locker, '', `echo $$ >/run/bed/${locker}.query; ${GATED}`);
  await desktop.daemon.start({ backend: 'swaylock' });
  const queries = await Promise.all(
    lockers.map((locker) => waitFor('the question', () => desktop.read(`/run/bed/${locker}.query`))),
  );
  // Other tests rely on the bed not taking the question for a locker.
  expect(await desktop.lockers.pids()).toEqual([]);
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'swaylock');
  const unanswered = await desktop.run(queries.map((pid) => `kill -0 ${pid}`).join(' && '));
  expect(unanswered.code).toBe(0);
  await vigil.endWithPassword();
});
