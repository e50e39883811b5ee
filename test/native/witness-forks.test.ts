// Lockers of several processes. The test's own end of the socket plays the child that keeps it open.
import { describe, expect, test } from 'vitest';
import { waitFor } from '../bed/wait.ts';
import { Connection } from './connection.ts';
import { isAlive, type Socket, statusOf, untilAsleep, whileStopped } from './kernel.ts';
import * as wire from './wire.ts';
import { ackConfigure, all, chatter, configure, lock } from './wire.ts';
import { Witness } from './witness.ts';

const SURFACE = 20;
const PROBE = wire.withdraw(0xffffffff);

async function kill(pid: number): Promise<void> {
  process.kill(pid, 'SIGKILL');
  await waitFor('the process to end', () => !isAlive(pid));
}

async function requestFromFork(locker: Connection, requests = chatter()): Promise<number> {
  const pid = await locker.client.sendFromFork(requests);
  await locker.compositor.expect(requests);
  return pid;
}

/** A locker with a configured surface, and the process that has written for it. */
async function prompting(witness: Witness): Promise<[Connection, number]> {
  const locker = await witness.lock();
  await locker.request(wire.getLockSurface(SURFACE, 21, 22));
  await locker.event(configure(SURFACE, 7));
  return [locker, await requestFromFork(locker, ackConfigure(SURFACE, 7))];
}

/** Takes as long as a witness needs to give a client up. */
async function outlastPatience(): Promise<void> {
  const other = await Witness.start();
  await kill(await requestFromFork(await other.lock()));
  await other.says('gone hangup');
}

describe('a locker whose socket stays open is gone', () => {
  test('when it is killed at its prompt', async () => {
    const witness = await Witness.start();
    const [locker, pid] = await prompting(witness);
    await kill(pid);
    await witness.says('gone hangup');
    await locker.compositor.expectEnd();
  });

  test('when it is killed while its request is held', async () => {
    const witness = await Witness.start();
    await witness.order('hold');
    const locker = await witness.connect();
    const pid = await locker.client.sendFromFork(lock());
    await witness.says('held');
    await kill(pid);
    await witness.says('gone hangup');
    await locker.compositor.expectEnd();
  });

  test('when it was reaped before the witness started', async () => {
    let client!: Socket;
    const witness = await Witness.start({
      early: async (early) => {
        client = await early.dial('display');
        const pid = await client.sendFromFork(all(wire.opening, lock()));
        await kill(pid);
        await early.kernel.exitCode(pid);
      },
    });
    const locker = new Connection(client, await witness.compositor.accept());
    await locker.compositor.expect(all(wire.opening, lock()));
    await witness.says('asked', 'gone hangup');
  });

  test('when the fork that carried on is killed, and not while that is merely slow', async () => {
    const witness = await Witness.start();
    const [locker, parent] = await prompting(witness);
    await kill(parent);
    await locker.client.expect(configure(SURFACE, 7));
    const fork = await locker.client.sendFromFork(all(ackConfigure(SURFACE, 7), wire.commit(21)));
    await locker.compositor.expect(wire.commit(21));
    await locker.compositor.send(chatter());
    await outlastPatience();
    await witness.stands('locked 0');
    await kill(fork);
    await witness.says('gone hangup');
    await locker.client.expect(all(chatter(), configure(SURFACE, 7)));
  });

  test('when a fork that never wrote leaves an event unread, and until then the witness sleeps', async () => {
    const witness = await Witness.start();
    const locker = await witness.lock();
    await kill(await requestFromFork(locker));
    await locker.client.expect(PROBE);
    await witness.stands('locked 0');
    await untilAsleep(witness.pid);
    const wakings = statusOf(witness.pid, 'voluntary_ctxt_switches');
    await outlastPatience();
    expect(statusOf(witness.pid, 'voluntary_ctxt_switches')).toBe(wakings);
    await locker.compositor.send(chatter());
    await witness.says('gone hangup');
  });
});

test('time in which the witness was frozen does not count against a fork', async () => {
  const witness = await Witness.start();
  const locker = await witness.lock();
  await kill(await requestFromFork(locker));
  await waitFor('the probe', () => locker.client.hasInput());
  await whileStopped(witness.pid, outlastPatience);
  await witness.stands('locked 0');
  await locker.client.expect(PROBE);
  await locker.request(chatter());
});

test("a dead locker's unlock counts, though it waited behind a compositor that did not read", async () => {
  const witness = await Witness.start();
  const locker = await witness.lock();
  const requests = chatter(40_000);
  const pids: number[] = [];
  while (!(await locker.client.isBacklogged())) {
    pids.push(await locker.client.sendFromFork(requests));
    await witness.stands('locked 0');
    await untilAsleep(witness.pid);
  }
  const backlog = wire.many(pids.length, () => requests);
  pids.push(await locker.client.sendFromFork(wire.unlock()));
  for (const pid of pids) await kill(pid);
  await waitFor('the witness to give up', async () => !(await locker.client.send(Buffer.alloc(0))));
  await locker.compositor.expect(all(backlog, wire.unlock()));
  await locker.compositor.send(wire.deleteId(wire.LOCK));
  await witness.says('unlocked');
});

describe('a configure', () => {
  test('is not repeated while the client owes its answer', async () => {
    const witness = await Witness.start();
    const [locker, parent] = await prompting(witness);
    await locker.event(configure(SURFACE, 8));
    await kill(parent);
    await locker.client.expect(PROBE);
    await locker.request(ackConfigure(SURFACE, 8));
  });

  test('is not repeated for a surface that was destroyed', async () => {
    const witness = await Witness.start();
    const [locker] = await prompting(witness);
    await kill(await requestFromFork(locker, wire.destroy(SURFACE)));
    await locker.client.expect(PROBE);
  });

  test.each([
    ['answers', [7, 8]],
    ['skips', [8]],
  ])("of the compositor's is answered once if the client %s the repetition before it", async (_, serials) => {
    const witness = await Witness.start();
    const [locker, parent] = await prompting(witness);
    await kill(parent);
    await locker.client.expect(configure(SURFACE, 7));
    await locker.event(configure(SURFACE, 8));
    const fork = await locker.client.sendFromFork(
      all(...serials.map((serial) => ackConfigure(SURFACE, serial))),
    );
    await locker.compositor.expect(ackConfigure(SURFACE, 8));
    await kill(fork);
    await locker.client.expect(configure(SURFACE, 8));
  });
});

test('a client without a lock is not followed', async () => {
  const witness = await Witness.start();
  const [bystander, locker] = [await witness.connect(), await witness.lock()];
  const pids = [await requestFromFork(bystander), await requestFromFork(locker, wire.unlock())];
  await locker.event(wire.deleteId(wire.LOCK));
  await witness.says('unlocked');
  for (const pid of pids) await kill(pid);
  await witness.stands('unlocked');
  for (const connection of [bystander, locker]) await connection.event(chatter());
});
