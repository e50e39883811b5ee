// The witness is no single point of failure, and no lock client can use it to keep the prompt away.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { USER } from '../../bed/machine.ts';
import { PRODUCT } from '../../bed/product.ts';
import { onlyKeeper, STATE_FOLDER } from '../support/daemon-faults.ts';
import { Diary } from '../support/diary.ts';
import { doctor, problemsOf } from '../support/doctor.ts';
import { GATED, openGate, sleepCovered } from '../support/sleep-faults.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';
import { copyWaylandScript } from '../support/wayland-scripts.ts';
import { onlyWitness } from '../support/witness.ts';

const WITNESS = `${PRODUCT}/build/Release/screenlock-witness`;

/** The witnesses, the ancestors of runs, and the folders of their sockets. The parked prompt is no run. */
async function tracesOfRuns(desktop: Desktop): Promise<(number | string)[]> {
  const folders = await desktop.root(
    `find ${STATE_FOLDER} -type d -name '*.sock-*' ! -exec grep -qs ^parked {}/.run ';' -print`,
  );
  return [...(await desktop.pids('screenlock-witness', 'screenlock-run')), ...(folders.match(/.+/g) ?? [])];
}

test('a witness that is killed or stopped, before the locker asks or at the prompt, is replaced', async ({
  desktop,
}) => {
  await desktop.lockers.wrap('swaylock', GATED);
  await desktop.daemon.start({ backend: 'swaylock', fallback: 'none' });
  const vigil = await Vigil.overLock(desktop);
  await desktop.waitForScreen('shield');
  let witness = await onlyWitness(desktop);
  for (const signal of ['KILL', 'STOP']) {
    await desktop.kill(witness, signal);
    witness = await onlyWitness(desktop, witness);
  }
  await openGate(desktop);
  let locker = await nextPrompt(desktop, 'swaylock');
  for (const signal of ['KILL', 'STOP']) {
    await desktop.kill(witness, signal);
    witness = await onlyWitness(desktop, witness);
    locker = await nextPrompt(desktop, 'swaylock', locker);
  }
  await vigil.endWithPassword();
});

test('a witness that is stopped after its keeper has died still takes the password', async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'swaylock' });
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'swaylock');
  await desktop.kill(await onlyKeeper(desktop));
  await desktop.daemon.waitForLog(/starts lockers is gone/);
  await desktop.user('screenlockctl lock --wait');
  await desktop.kill(await onlyWitness(desktop), 'STOP');
  await vigil.endWithPassword();
});

test("the witness's memory is closed to the user, and nothing of a run outlasts the unlock", async ({
  desktop,
}) => {
  await desktop.daemon.start({ backend: 'swaylock' });
  await desktop.lock();
  const killed = await nextPrompt(desktop, 'swaylock');
  await desktop.kill(killed);
  await nextPrompt(desktop, 'swaylock', killed);
  const witness = await onlyWitness(desktop);
  expect((await desktop.run(`: </proc/${witness}/mem`)).stderr).toContain('Permission denied');
  // The host's limits on ptrace may deny that for any process, but only being undumpable changes the owner.
  const owners = await desktop.root(`stat -c %U /proc/${witness}/mem /proc/${await onlyKeeper(desktop)}/mem`);
  expect(owners.split('\n')).toEqual(['root', USER]);

  const traces = () => tracesOfRuns(desktop);
  await waitFor('the traces of one run', traces, (found) => found.length === 3);
  await desktop.unlock();
  await waitFor('no trace of a run', traces, (found) => found.length === 0);
});

test('with a witness that exits, hangs or is missing, the plain locker runs in place of the script', async ({
  start,
}) => {
  const desktop = await start({ disposable: true });
  await desktop.write('lock.sh', '#!/bin/sh\nswaylock\ntrue\n', '755');
  const diary = await Diary.start(desktop, { backend_command: '~/lock.sh', fallback: 'none' });
  const spoilers = ['exit 1', 'exec sleep infinity', null];
  for (const script of spoilers) {
    await desktop.root(`rm ${WITNESS}`);
    if (script) await desktop.write(WITNESS, `#!/bin/sh\n${script}\n`, '755');
    // Both hold on to the witness that they know.
    await desktop.daemon.stop();
    await desktop.kill(await onlyKeeper(desktop));
    await desktop.daemon.start();
    const vigil = await Vigil.overLock(desktop);
    await desktop.waitForLock();
    const killed = await nextPrompt(desktop, 'swaylock');
    expect(await desktop.pids('lock.sh', 'sleep')).toEqual([]);
    await desktop.kill(killed);
    await nextPrompt(desktop, 'swaylock', killed);
    await vigil.endWithPassword();
  }

  // Slow enough that a sleep which did not wait would find the desktop.
  await desktop.lockers.wrap('swaylock', 'sleep 0.5');
  await sleepCovered(desktop);
  await nextPrompt(desktop, 'swaylock');
  await diary.unlock();
  await expectOpen(desktop);
  expect([await diary.count('lock'), await diary.count('unlock')]).toEqual([4, 4]);
  expect(problemsOf(await doctor(desktop))).toContainEqual(
    expect.objectContaining({
      level: 'warning',
      message: expect.stringContaining('watches lockers is missing'),
    }),
  );
});

/** A client that is only bounded keeps the lock, until it is given up for not drawing. */
const MISCHIEF: [name: string, failure: RegExp, successor: string][] = [
  ['malformed_stream', /sent a malformed request/, 'swaylock'],
  // Either buffer may be the first to fill.
  ['no_reading', /stopped reading|dropped by the compositor/, 'swaylock'],
  ['descriptor_flood', /flooded its connection/, 'swaylock'],
  ['endless_stream', /did not draw in time/, 'waylock'],
  ['connection_flood', /did not draw in time/, 'waylock'],
];

test('a lock client that abuses its connection leaves the screen locked, and a prompt follows', async ({
  desktop,
}) => {
  const unruly = await copyWaylandScript(desktop, 'unruly-locker.py');
  const once = `if mv /run/bed/mischief /run/bed/done; then exec ${unruly} $(cat /run/bed/done); fi 2>/dev/null`;
  await desktop.lockers.wrap('swaylock', once);
  await desktop.lockers.addWaylock();
  await desktop.daemon.start({ backend: 'swaylock', fallback: 'waylock' });
  for (const [name, failure, successor] of MISCHIEF) {
    const logged = (await desktop.daemon.log()).split('\n').filter((line) => failure.test(line)).length;
    await desktop.write('/run/bed/mischief', name);
    const vigil = await Vigil.overLock(desktop);
    await desktop.daemon.waitForLog(failure, logged + 1);
    await nextPrompt(desktop, successor);
    // One of them has the lowest priority, and needs the processor to die.
    await waitFor(
      `no client after ${name}`,
      async () => (await desktop.pids('unruly-locker.py')).length === 0,
    );
    await vigil.endWithPassword();
  }
});

// A compositor only queues its acknowledgement, until it has something else to send.
test('an unlock is seen when its locker exits without a round trip', async ({ desktop }) => {
  const unruly = await copyWaylandScript(desktop, 'unruly-locker.py');
  const diary = await Diary.start(desktop, {
    backend: 'custom',
    backend_command: unruly,
    backend_args: 'hasty_unlock',
  });
  await desktop.user('loginctl lock-session');
  await desktop.daemon.waitForState('locked');
  await openGate(desktop);
  await diary.waitFor('unlock');
  await expectOpen(desktop);
  expect((await desktop.daemon.status()).last_failure).toBeNull();
});
