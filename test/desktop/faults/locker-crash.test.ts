// A locker that has locked, and then ends or stays in a way that could be mistaken for something else.

import { expect, test } from '../../bed/fixture.ts';
import { msUntilLocked } from '../support/lock-timing.ts';
import { causeProtocolError, MISBEHAVE } from '../support/locker-faults.ts';
import { PAIRINGS } from '../support/pairings.ts';
import { nextPrompt, Vigil } from '../support/vigil.ts';

const KILLS = 20;
// gtklock unlocks on SIGTERM by its own design.
const SIGNALS = { swaylock: ['SEGV', 'KILL', 'TERM'], gtklock: ['SEGV', 'KILL'] };

test.for(PAIRINGS)(
  '%s on %s is killed 20 times, and comes back each time',
  async ([backend, compositor], { start, annotate }) => {
    const desktop = await start({ compositor });
    // On a busy machine, the cover would pass for a shield.
    await desktop.daemon.start({ backend, cover_delay_ms: 10_000 });
    const vigil = await Vigil.overLock(desktop);
    let locker = await nextPrompt(desktop, backend);
    for (let kill = 0; kill < KILLS; kill++) {
      await desktop.kill(locker, SIGNALS[backend][kill % SIGNALS[backend].length]);
      await desktop.daemon.waitForLog(new RegExp(`Locked by ${backend}`), kill + 2);
      await desktop.waitForScreen('prompt');
      locker = await desktop.lockers.only(undefined, locker);
    }
    expect(await vigil.seen()).not.toContain('shield');
    await vigil.endWithPassword();

    const [firstRetry] = await msUntilLocked(desktop, /SIGSEGV/);
    await annotate(`A new prompt after ${firstRetry?.toFixed()} ms`);
  },
);

test.for(['swaylock', 'gtklock'])(
  '%s, dropped for a protocol error, is replaced',
  async (backend, { desktop }) => {
    await desktop.daemon.start({ backend, on_unlock: 'touch /run/bed/unlocked' });
    const vigil = await Vigil.overLock(desktop);
    const dropped = await nextPrompt(desktop, backend);
    await causeProtocolError(desktop, dropped);
    await nextPrompt(desktop, backend, dropped);
    expect((await desktop.run('test -e /run/bed/unlocked')).code).toBe(1);
    await vigil.endWithPassword();
  },
);

test('a swaylock whose config says daemonize is supervised in the background', async ({ desktop }) => {
  await desktop.write('.config/swaylock/config', 'daemonize\n');
  await desktop.daemon.start({ backend: 'swaylock' });
  const vigil = await Vigil.overLock(desktop);
  const faults = [
    (pid: number) => desktop.kill(pid, 'SEGV'),
    (pid: number) => desktop.kill(pid, 'KILL'),
    (pid: number) => causeProtocolError(desktop, pid),
  ];
  let locker: number | undefined;
  for (const fault of faults) {
    await nextPrompt(desktop, 'swaylock', locker);
    locker = await desktop.lockers.daemonized('swaylock');
    await fault(locker);
  }
  await nextPrompt(desktop, 'swaylock', locker);
  await vigil.endWithPassword();
  await desktop.daemon.waitForLog(/^Unlocked/);
  expect((await desktop.daemon.log()).match(/Locked by swaylock/g)).toHaveLength(faults.length + 1);
});

test.for(['Lock', 'sleep'])(
  'an unlock is seen while its locker lingers, and %s really locks and leaves that alone',
  async (request, { desktop }) => {
    await desktop.lockers.wrap('swaylock', `[ $START != 1 ] || { ${MISBEHAVE.linger}; }`);
    await desktop.daemon.start({ backend: 'swaylock' });
    await desktop.power.waitForInhibitor();
    await desktop.lock();
    await desktop.unlock();
    await desktop.daemon.waitForState('unlocked');
    const lingering = await desktop.lockers.only('sleep');

    const vigil = await (request === 'Lock' ? Vigil.overLock(desktop) : Vigil.beforeLock(desktop));
    if (request === 'sleep') expect((await desktop.power.suspend()).screen).toBeOneOf(['shield', 'prompt']);
    await nextPrompt(desktop, 'swaylock');
    await vigil.endWithPassword();
    expect(await desktop.pids('sleep')).toEqual([lingering]);
  },
);
