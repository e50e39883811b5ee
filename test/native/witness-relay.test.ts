import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cache } from './build.ts';
import type { Connection } from './connection.ts';
import { Kernel, type Socket, statusOf, untilAsleep, whileStopped } from './kernel.ts';
import * as wire from './wire.ts';
import { all, chatter, header, KEYBOARD, labels, many, message } from './wire.ts';
import { Witness } from './witness.ts';

describe.each([
  ['client', 'compositor'],
  ['compositor', 'client'],
] as const)('from the %s to the %s', (from, to) => {
  test('the shortest and the longest messages pass unchanged, and only whole', async () => {
    const witness = await Witness.start();
    const connection = await witness.connect();
    const longest = chatter(65_532, 'abcdefg');
    await connection[from].send(all(chatter(8), longest.subarray(0, -1)));
    await connection[to].expect(chatter(8));
    await witness.stands('idle');
    await untilAsleep(witness.pid);
    expect(await connection[to].hasInput()).toBe(false);
    await connection[from].send(all(longest.subarray(-1), longest));
    await connection[to].expect(all(longest, longest));
  });

  test('descriptors come in order, by the end of their message, 28 at a time', async () => {
    const witness = await Witness.start();
    const connection = await witness.connect();
    await connection[from].send(chatter(8), labels(128));
    await connection[to].expect(chatter(8));
    expect(connection[to].deliveries.flat()).toEqual(labels(128));
    expect(Math.max(...connection[to].deliveries.map(({ length }) => length))).toBe(28);
  });

  test('no copy of a descriptor is kept', async () => {
    const witness = await Witness.start({ descriptors: [64, 64] });
    const connection = await witness.connect();
    for (let round = 0; round < 20; round++) {
      await connection[from].send(chatter(), labels(20));
      await connection[to].expect(chatter());
    }
    expect(connection[to].deliveries.flat()).toHaveLength(400);
  });

  test('bytes are wiped once sent or dropped', async ({ skip }) => {
    const witness = await Witness.start();
    const connection = await witness.connect();
    const remembers = () => witness.kernel.call('memory_holds', witness.pid, 'hunter2');
    const keys = chatter(400, 'hunter2');
    const sendHalf = async () => {
      await connection[from].send(keys.subarray(0, 200));
      await witness.stands('idle');
    };
    await sendHalf();
    if ((await remembers()) === null) skip('only root can read its memory');
    expect(await remembers()).toBe(true);
    await connection[from].send(keys.subarray(200));
    await connection[to].expect(keys);
    await witness.stands('idle');
    expect(await remembers()).toBe(false);

    await sendHalf();
    await connection[from].close();
    await connection[to].expectEnd();
    await witness.stands('idle');
    expect(await remembers()).toBe(false);
  });
});

/** The locker is dropped for this reason, and a bystander is not. */
async function expectDropped(why: string, act: (locker: Connection) => Promise<unknown>, limit?: number) {
  const witness = await Witness.start(limit ? { descriptors: [limit, limit] } : {});
  const bystander = await witness.connect();
  const locker = await witness.lock();
  await act(locker);
  await witness.says(`gone ${why}`);
  expect([await locker.client.isHungUp(), await locker.compositor.isHungUp()]).toEqual([true, true]);
  await bystander.client.send(chatter(), labels(20));
  await bystander.compositor.expect(chatter());
  return locker;
}

describe('a malformed stream', () => {
  test.each([
    ['a size of 0', header(KEYBOARD, 0, 0)],
    ['a size of 4', header(KEYBOARD, 0, 4)],
    ['an odd size', header(KEYBOARD, 0, 65_535)],
    ['get_registry without an id', message(wire.DISPLAY, 1)],
    ['bind without an id', message(wire.REGISTRY, 0, 1, 'wl_output', 1)],
    ['bind with an endless name', message(wire.REGISTRY, 0, 1, 0xffffffff, 1, 5)],
    ['lock without an id', message(wire.MANAGER, 1)],
    ['lock with an id in use', wire.lock()],
    ['get_lock_surface without an output', message(wire.LOCK, 1, 5, 6)],
    ['attach without a buffer', message(21, 1)],
  ])('with %s is cut there', async (_, bad) => {
    const good = wire.getLockSurface(20, 21, 22);
    const locker = await expectDropped('malformed', ({ client }) => client.send(all(good, bad, chatter())));
    await locker.compositor.expect(good);
    await locker.compositor.expectEnd();
  });

  test.each([
    ['an odd size', header(KEYBOARD, 0, 9)],
    ['delete_id without an id', message(wire.DISPLAY, 1)],
    ['a global without a name', message(wire.REGISTRY, 0, 5)],
  ])('of events with %s ends the connection', async (_, bad) => {
    const locker = await expectDropped('malformed', ({ compositor }) => compositor.send(bad));
    await locker.client.expectEnd();
  });

  test('is one whose descriptors were cut off', async () => {
    const locker = await expectDropped('malformed', ({ client }) => client.send(chatter(), labels(100)), 64);
    await locker.compositor.expectEnd();
  });
});

describe('a flood', () => {
  test('of descriptors that belong to no message drops the client', async () => {
    await expectDropped('overflow', async ({ client }) => {
      await client.send(header(KEYBOARD, 0, 1000));
      for (let round = 0; round < 5; round++) await client.send('x', labels(28));
    });
  });

  test.each([
    ['registries', (index: number) => wire.getRegistry(100 + index)],
    ['outputs', (index: number) => wire.bind(5, 'wl_output', 100 + index)],
    ['lock surfaces', (index: number) => wire.getLockSurface(100 + index, 10_000 + index, 5)],
  ])('of %s drops the client', async (_, make) => {
    await expectDropped('overflow', ({ client }) => client.send(many(4096, make)));
  });

  test('of objects that are destroyed again is fine', async () => {
    const witness = await Witness.start();
    const locker = await witness.lock();
    const brief = (index: number) =>
      all(wire.getLockSurface(100 + index, 10_000 + index, 5), wire.destroy(100 + index));
    await locker.request(many(4096, brief));
    await witness.stands('locked 0');
  });

  test('of events drops a client that has stopped reading', async () => {
    await expectDropped('overflow', async ({ compositor }) => {
      while (await compositor.send(chatter(32_000)));
    });
  });

  test('of descriptors drops a client that has stopped reading', async () => {
    await expectDropped('overflow', async ({ compositor }) => {
      let sent = 0;
      while (await compositor.send(chatter(8), labels(1))) sent += 8;
      expect(sent, 'the bytes alone would have fitted').toBeLessThan(65_536);
    });
  });

  test('of connections is turned away after 128, and the locker is served on', async () => {
    const witness = await Witness.start({ descriptors: [64, 1024] });
    const locker = await witness.lock();
    const others: Connection[] = [];
    while (others.length < 127) others.push(await witness.connect());
    for (let extra = 0; extra < 200; extra++) await (await witness.dial('display')).expectEnd();
    await locker.request(chatter());
    await others[0]?.hangUp();
    await witness.connect();
    await witness.stands('locked 0');
  });

  test.each([32, 33])('of connections with %i descriptors in all causes no spinning', async (limit) => {
    const witness = await Witness.start({ descriptors: [limit, limit] });
    const locker = await witness.lock();
    const crowd: Socket[] = [];
    while (crowd.length < 40) crowd.push(await witness.dial('display'));
    await locker.request(chatter());
    await untilAsleep(witness.pid);
    for (const client of crowd) await client.close();
    await untilAsleep(witness.pid);
    // Until the crowd has been cleared, a newcomer may be turned away.
    for (let isServed = false; !isServed; ) {
      const client = await witness.dial('display');
      await client.send(chatter());
      while (!isServed && !(await client.isHungUp())) {
        if (!(await witness.compositor.hasInput())) continue;
        isServed = (await (await witness.compositor.accept()).read(12)).equals(chatter());
      }
    }
    await witness.stands('locked 0');
  });

  test('of requests waits for a compositor that does not read, and none is lost to a hang-up', async () => {
    const witness = await Witness.start();
    const locker = await witness.lock();
    const stream = many(1000, (index) => chatter(4000, index % 256));
    let sent = 0;
    for (let taken = 1; taken > 0; sent += taken) {
      await untilAsleep(witness.pid);
      taken = await locker.client.offer(stream.subarray(sent, sent + 40_000));
    }
    expect(sent).toBeLessThan(stream.length);
    await locker.event(chatter());
    await locker.client.close();
    await witness.stands('locked 0');
    await untilAsleep(witness.pid);
    expect((await locker.compositor.read()).equals(stream.subarray(0, sent - (sent % 4000)))).toBe(true);
    await witness.says('gone hangup');
  });

  test('from one client does not go ahead of another', async () => {
    const witness = await Witness.start();
    const [talker, locker] = [await witness.connect(), await witness.connect()];
    await whileStopped(witness.pid, async () => {
      await talker.client.send(all(chatter(60_000), chatter(60_000), wire.lock(), wire.destroy(wire.LOCK)));
      await locker.client.send(wire.lock());
    });
    await talker.compositor.read(120_020);
    await witness.says('asked');
    await witness.stands('asked');
  });
});

describe('the process', () => {
  test('is not dumpable', async () => {
    const witness = await Witness.start({ unprivileged: true });
    expect(statusOf(witness.pid, 'Uid')).not.toBe('0');
    expect(statSync(`/proc/${witness.pid}/mem`).uid).toBe(0);
  });

  test('raises its limit of descriptors', async () => {
    const witness = await Witness.start({ descriptors: [64, 512] });
    expect(readFileSync(`/proc/${witness.pid}/limits`, 'utf8')).toMatch(/open files +512 +512/);
  });

  test('ignores the signals that people send to lockers', async () => {
    const witness = await Witness.start();
    for (const signal of ['SIGPIPE', 'SIGHUP', 'SIGUSR1', 'SIGUSR2']) process.kill(witness.pid, signal);
    await witness.stands('idle');
  });

  test('does not wake while another witness goes through a whole lock', async () => {
    const witness = await Witness.start();
    await witness.lock();
    await untilAsleep(witness.pid);
    const wakings = statusOf(witness.pid, 'voluntary_ctxt_switches');
    await (await (await Witness.start()).lock()).hangUp();
    expect(statusOf(witness.pid, 'voluntary_ctxt_switches')).toBe(wakings);
  });

  test('serves without a controller, and leaves with the compositor', async () => {
    const witness = await Witness.start();
    await witness.controller.close();
    await (await witness.connect()).hangUp();
    const locker = await witness.ask();
    await witness.own.close();
    await witness.exits();
    await locker.client.expectEnd();
  });

  test('turns a client away if the compositor takes no connection', async () => {
    const witness = await Witness.start();
    await witness.compositor.close();
    await (await witness.dial('display')).expectEnd();
    await witness.stands('idle');
  });

  test('says why it cannot start', async () => {
    const kernel = new Kernel();
    const command = [join(cache, 'screenlock-witness'), kernel.path('nobody')];
    expect(await kernel.exitCode(await kernel.spawn(command, []))).toBe(2);
    expect(kernel.takeOutput()).toMatch(/^usage: .*\n$/);
    const listeners = [await kernel.listen('display'), await kernel.listen('control')];
    expect(await kernel.exitCode(await kernel.spawn(command, listeners))).toBe(1);
    expect(kernel.takeOutput()).toMatch(/^screenlock-witness: cannot reach the compositor: .*\n$/);
  });
});
