// What the daemon owes the keeper, and what becomes of one that is late.
import { describe, expect, test } from 'vitest';
import { delay, waitFor } from '../bed/wait.ts';
import { ANSWER_MS, asWord, HOUR_MS, LEAVE, LOCK, Reflex, SLEEP, WAKE, want } from './keeper-reflex.ts';
import { isAlive, type Socket, statusOf, stop } from './kernel.ts';
import * as wire from './wire.ts';

const nowMs = () => Number(process.hrtime.bigint() / 1_000_000n);

describe("logind's signals", () => {
  test.each([
    [LOCK, 'request'],
    [SLEEP, 'sleep'],
    [WAKE, 'sleep'],
    [LEAVE, 'inactive'],
  ])('an unanswered %s ends the daemon, locks, and is passed on', async (signal, request) => {
    const reflex = await Reflex.begin();
    if (signal === WAKE) await reflex.send(await reflex.signal(SLEEP));
    await reflex.hurry();
    const sentAt = nowMs();
    const [, ...id] = await reflex.signal(signal);
    await reflex.untilKilled();
    expect(nowMs() - sentAt).toBeGreaterThanOrEqual(ANSWER_MS);
    expect((await reflex.prompt()).order).toBe('yield a notice');
    expect(await reflex.succeed()).toMatchObject({ request, killed: true, unlocked: false, runs: ['1000'] });
    expect(reflex.absence.slice(-2)).toEqual(id);
    expect(await reflex.succeed()).toMatchObject({ request: '', killed: false });
  });

  test('nothing is owed for one that is served, even ahead of the keeper, or that does not count', async () => {
    const reflex = await Reflex.begin({ locksOnSleep: false, locksOnInactive: false });
    const [verb = '', sender = '', serial] = await reflex.signal(LOCK);
    await reflex.hurry([verb, sender, String(Number(serial) + 100)]);
    await reflex.signal(LOCK);
    await reflex.send([verb, sender, '0']);
    for (const signal of ['Lock /another', LEAVE, SLEEP]) await reflex.signal(signal);
    await reflex.untilAtRest();
    expect(isAlive(reflex.daemonPid)).toBe(true);
    expect(reflex.inhibits()).toBe(false);
  });

  test('one that was served stays so when the keeper hears late of a new logind', async () => {
    const reflex = await Reflex.begin();
    await reflex.untilAtRest();
    await stop(reflex.pid);
    await reflex.ask('restart');
    await reflex.hurry(['served', ...(await reflex.ask(LOCK)).split(' ')]);
    process.kill(reflex.pid, 'SIGCONT');
    await reflex.ask('flush');
    await delay(3 * ANSWER_MS);
    expect(isAlive(reflex.daemonPid)).toBe(true);
    await reflex.restsAfter(0);
  });

  test('one that a retired keeper has ignored is left to the daemon that is starting', async () => {
    const reflex = await Reflex.begin();
    await reflex.untilInhibits(true);
    await reflex.send(['farewell', '0']);
    await reflex.dial();
    await reflex.untilInhibits(false);
    await reflex.signal(LOCK);
    await reflex.greeting();
    expect([reflex.absence[1], ...reflex.absence.slice(-2)]).toEqual(['', '', '0']);
  });

  test('a request within its deadline goes to the next daemon, and locks if that dies at once', async () => {
    const reflex = await Reflex.begin();
    await reflex.daemon.close();
    await reflex.signal(LOCK);
    expect(await reflex.reconnect()).toEqual([]);
    expect(reflex.absence.slice(1, 5)).toEqual(['request', 'false', 'false', '1']);
    await reflex.daemon.close();
    await reflex.prompt();
  });
});

describe('other debts', () => {
  test('news of a run needs a pong, and a kill leaves a request in doubt', async () => {
    const reflex = await Reflex.begin();
    await reflex.locker('-', 'await end');
    await reflex.until('run', '1');
    await reflex.until('run', '1');
    await reflex.until('ping');
    // The start is one piece of news or two.
    await reflex.hurry(['pong'], ['pong']);
    await reflex.untilKilledAfter(() => reflex.allow('end'));
    await reflex.prompt();
    expect(await reflex.succeed()).toMatchObject({ request: 'recovered', killed: true });
  });

  test("the daemon's own deadline counts, unless it is withdrawn", async () => {
    const reflex = await Reflex.begin();
    await reflex.hurry(want({ dueAtMs: nowMs() }), want());
    const dueAtMs = await reflex.untilKilledAfter(async () => {
      const at = nowMs() + 300;
      await reflex.send(want({ dueAtMs: at }));
      return at;
    });
    expect(nowMs()).toBeGreaterThanOrEqual(dueAtMs - 1);
    await reflex.restsAfter(0);
  });

  const [SEAT, NOTIFIER, POWER, WATCH] = [3, 4, 5, 6];
  const [IDLED, RESUMED] = [wire.message(WATCH, 0), wire.message(WATCH, 1)];

  /** Plays the compositor until the keeper watches for this much idleness. */
  async function untilWatching(reflex: Reflex, ms: number): Promise<Socket> {
    const display = await reflex.nextClient();
    await display.expect(wire.getRegistry(wire.REGISTRY));
    const globals = ['wl_seat', 'ext_idle_notifier_v1', 'zwlr_output_power_manager_v1'];
    await display.send(
      wire.all(wire.announce(9), ...globals.map((type, at) => wire.announce(SEAT + at, type))),
    );
    await display.expect(wire.all(...globals.map((type, at) => wire.bind(SEAT + at, type, SEAT + at))));
    await display.expect(wire.message(NOTIFIER, 1, WATCH, ms, SEAT));
    return display;
  }

  test('input on a dark screen ends a silent daemon, and lights the outputs', async () => {
    const reflex = await Reflex.begin();
    await reflex.hurry(want({ isDark: true }));
    const display = await untilWatching(reflex, 1);
    await display.send(IDLED);
    await reflex.untilKilledAfter(() => display.send(RESUMED));
    const [ON, MODE, FAILED] = [1, 0, 1];
    const switchOn = (output: number, control: number) =>
      wire.all(
        wire.bind(9, 'wl_output', output),
        wire.message(POWER, 0, control, output),
        wire.message(control, 0, ON),
      );
    await display.expect(switchOn(7, 8));
    // The compositor has yet to notice that the daemon's power control is gone.
    await display.send(wire.message(8, FAILED));
    await display.expect(wire.all(wire.message(WATCH, 0), wire.message(8, 1), switchOn(9, 10)));
    await display.send(wire.message(10, MODE, ON));
    await display.expect(wire.message(10, 1));
    await reflex.restsAfter(0);
  });

  test('input on a dimmed screen ends a silent daemon, and switches no output on', async () => {
    const reflex = await Reflex.begin();
    await reflex.hurry(want({ isDimmed: true }));
    const display = await untilWatching(reflex, 1);
    await display.send(IDLED);
    await reflex.untilKilledAfter(() => display.send(RESUMED));
    await display.expect(wire.message(WATCH, 0));
    await reflex.restsAfter(0);
  });

  test.each(['hangs', 'has crashed', 'answers and crashes'])(
    'the idle timeout locks if the daemon %s',
    async (fault) => {
      const reflex = await Reflex.begin();
      await reflex.send(want({ idleMs: 5000 }));
      const display = await untilWatching(reflex, 5000);
      if (fault === 'hangs') await reflex.hurry();
      if (fault === 'has crashed') await reflex.abandon({ idleMs: 5000 });
      await display.send(IDLED);
      if (fault === 'answers and crashes') {
        await reflex.until('ping');
        await reflex.send(['pong']);
        await reflex.abandon({ idleMs: 5000 });
      }
      await reflex.prompt();
      expect(await reflex.succeed()).toMatchObject({
        request: 'idle',
        killed: fault === 'hangs',
        crashes: 1,
      });
    },
  );

  test('the idle timeout counts from the end of a lock that has outlasted its daemon', async () => {
    const reflex = await Reflex.begin();
    await reflex.send(want({ reason: 'request', lastRun: 1, idleMs: 5000 }));
    const locker = await reflex.locks(await reflex.locker());
    await reflex.abandon({ reason: 'request', lastRun: 1, idleMs: 5000 });
    await reflex.unlocks(locker);
    await (await untilWatching(reflex, 5000)).send(IDLED);
    await reflex.prompt();
  });
});

describe('the kill', () => {
  test('spares a daemon that is starting or stopping, and the screen is locked all the same', async () => {
    const reflex = await Reflex.begin();
    const stopping = reflex.daemonPid;
    await reflex.hurry(['farewell', String(HOUR_MS)]);
    await reflex.signal(LOCK);
    await reflex.unlocks(await reflex.locks(await reflex.prompt()));
    await reflex.dial();
    await reflex.signal(LOCK);
    await reflex.prompt(2);
    await reflex.greeting(reflex.orderWith(), want());
    expect(reflex.absence.slice(1, 5)).toEqual(['request', 'false', 'false', '0']);
    expect([stopping, reflex.daemonPid].every(isAlive)).toBe(true);
  });

  test('ends a daemon that is silent after its greeting, and starts one again that systemd would not', async () => {
    const reflex = await Reflex.begin({ restart: asWord(['sh', '-c', 'echo yes >>"$FOLDER/restarted"']) });
    await reflex.abandon();
    await reflex.reconnect();
    await reflex.untilKilled();
    await reflex.noted('restarted');
    await reflex.restsAfter(0);
    expect(reflex.lines('restarted')).toHaveLength(1);
  });

  test('waits a whole deadline again after the keeper itself has stood still', async ({ skip }) => {
    const answerMs = 800;
    const reflex = await Reflex.begin({ answerMs });
    const sentAt = nowMs();
    await reflex.signal(LOCK);
    await stop(reflex.pid);
    const isInTime = nowMs() - sentAt < answerMs;
    await delay(answerMs);
    const thawedAt = nowMs();
    process.kill(reflex.pid, 'SIGCONT');
    await reflex.untilKilled();
    if (!isInTime) skip('the machine is too slow to stop the keeper within the deadline');
    expect(nowMs() - thawedAt).toBeGreaterThanOrEqual(answerMs - 1);
  });
});

describe('without a daemon', () => {
  test('the keeper retires after a farewell, and then only replaces a dead locker', async () => {
    const reflex = await Reflex.begin();
    await reflex.untilInhibits(true);
    const locker = await reflex.locks(await reflex.locker());
    await reflex.send(['farewell', '100']);
    await reflex.abandon({ reason: 'request' });
    await reflex.untilInhibits(false);
    await locker.hangUp();
    await reflex.unlocks(await reflex.locks(await reflex.prompt()));
    for (const signal of [LOCK, LEAVE, SLEEP, WAKE]) await reflex.signal(signal);
    await reflex.restsAfter(1);
    await reflex.untilInhibits(true);
  });

  test('nothing wakes the keeper behind a lock', async () => {
    const reflex = await Reflex.begin();
    await reflex.abandon();
    await reflex.signal(LOCK);
    await reflex.locks(await reflex.prompt());
    const wakes = () => statusOf(reflex.pid, 'voluntary_ctxt_switches');
    await waitFor('a quiet while', async () => {
      await reflex.untilAtRest();
      const before = wakes();
      await delay(300);
      return wakes() === before;
    });
    await reflex.restsAfter(1);
  });
});
