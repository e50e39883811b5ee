import { describe, expect, test } from 'vitest';
import type { Connection } from './connection.ts';
import { untilAsleep, whileStopped } from './kernel.ts';
import * as wire from './wire.ts';
import { all, deleteId, destroy, finished, LOCK, lock, locked, unlockAndDestroy } from './wire.ts';
import { now, Witness } from './witness.ts';

describe('one lock', () => {
  test('is asked for, locked and unlocked, and each line is ahead of its message', async () => {
    const witness = await Witness.start();
    const locker = await witness.ask();
    expect(await witness.controller.hasInput()).toBe(true);
    await witness.says('asked');
    await locker.event(locked());
    expect(await witness.controller.hasInput()).toBe(true);
    await witness.says('locked 0');
    await locker.request(wire.unlock());
    await locker.event(deleteId(77));
    expect(await witness.controller.hasInput()).toBe(false);
    await locker.event(deleteId(LOCK));
    await witness.says('unlocked');
    await locker.hangUp();
    await witness.stands('unlocked');
  });

  test('a client that never asks changes nothing', async () => {
    const witness = await Witness.start();
    const bystander = await witness.connect();
    await bystander.request(wire.bind(2, 'wl_compositor', 5), wire.message(5, 1, 6));
    await bystander.request(destroy(wire.MANAGER), lock());
    await bystander.event(locked());
    await bystander.hangUp();
    await witness.stands('idle');
  });

  test('is refused, and stays so when the client tidies up', async () => {
    const witness = await Witness.start();
    const locker = await witness.ask();
    await locker.event(finished());
    await witness.says('asked', 'refused');
    await locker.request(destroy(LOCK));
    await locker.event(deleteId(LOCK));
    await locker.hangUp();
    await witness.stands('refused');
  });

  test.each([
    { events: [], before: ['asked'], after: 'gone hangup' },
    { events: [finished()], before: ['asked', 'refused'], after: 'refused' },
    { events: [locked(), finished()], before: ['asked', 'locked 0', 'revoked'], after: 'revoked' },
  ])('an unlock after $before never reaches the compositor', async ({ events, before, after }) => {
    const witness = await Witness.start();
    const locker = await witness.ask();
    for (const event of events) await locker.event(event);
    await witness.says(...before);
    await locker.client.send(unlockAndDestroy());
    await locker.compositor.expectEnd();
    await locker.client.expectEnd();
    if (events.length === 0) await witness.says(after);
    await witness.stands(after);
  });

  test('is gone when the client destroys it while pending, even if `locked` crosses that', async () => {
    const witness = await Witness.start();
    const locker = await witness.ask();
    await locker.request(destroy(LOCK));
    await witness.says('asked', 'gone hangup');
    await locker.event(locked(), deleteId(LOCK));
    await witness.stands('gone hangup');
  });

  test('is gone at a hang-up, by when the compositor has lost the client too', async () => {
    const witness = await Witness.start();
    const locker = await witness.lock();
    await locker.client.send(wire.chatter());
    await locker.client.close();
    await witness.says('gone hangup');
    expect(await locker.compositor.isHungUp()).toBe(true);
    await locker.compositor.expect(wire.chatter());
  });

  test('is gone at a protocol error, which the client still gets', async () => {
    const witness = await Witness.start();
    const locker = await witness.lock();
    await whileStopped(witness.pid, async () => {
      await locker.client.send(wire.chatter());
      await locker.compositor.send(wire.protocolError);
      await locker.compositor.close();
    });
    await witness.says('gone error');
    await locker.client.expect(wire.protocolError);
    await locker.client.expectEnd();
  });

  test('a delete_id without an unlock is no unlock', async () => {
    const witness = await Witness.start();
    const locker = await witness.lock();
    await locker.event(deleteId(LOCK));
    await witness.says('gone error');
  });

  test('an unlock counts when its client left before anything was read', async () => {
    const witness = await Witness.start();
    const locker = await witness.lock();
    const lastWords = all(wire.chatter(60_000), wire.chatter(60_000), unlockAndDestroy());
    await whileStopped(witness.pid, async () => {
      await locker.client.send(lastWords);
      await locker.client.close();
      await locker.compositor.send(wire.chatter());
    });
    await locker.compositor.expect(all(lastWords, wire.sync(LOCK)));
    await (await witness.connect()).hangUp();
    expect(await locker.compositor.isHungUp()).toBe(false);
    await locker.compositor.send(all(wire.chatter(60_000), wire.chatter(60_000), deleteId(LOCK)));
    await witness.says('unlocked');
    await locker.compositor.expectEnd();
  });

  test('an unlock without a round trip gets one, of which the client sees nothing', async () => {
    const witness = await Witness.start();
    const locker = await witness.lock();
    await locker.client.send(unlockAndDestroy());
    await locker.compositor.expect(wire.promptedUnlock());
    await locker.compositor.send(wire.promptedAnswer());
    await witness.says('unlocked');
    await locker.client.expect(deleteId(LOCK));
    await locker.event(wire.chatter());
    await locker.request(lock());
    await witness.says('asked');
  });

  test('an unlock that the compositor never acknowledges is no unlock', async () => {
    const witness = await Witness.start();
    const locker = await witness.lock();
    await locker.request(wire.unlock());
    await locker.compositor.close();
    await witness.says('gone error');
    await locker.client.expectEnd();
  });

  test('an unlock that crosses a `finished` still counts', async () => {
    const witness = await Witness.start();
    const locker = await witness.lock();
    await locker.request(wire.unlock());
    await locker.event(finished(), deleteId(LOCK));
    await witness.says('unlocked');
  });

  test('its id can serve another object, and then another lock', async () => {
    const witness = await Witness.start();
    const locker = await witness.lock();
    await locker.request(wire.unlock());
    await locker.event(deleteId(LOCK));
    await locker.request(wire.sync(LOCK));
    await locker.event(wire.done(LOCK), deleteId(LOCK));
    await locker.request(lock());
    await locker.event(locked());
    await witness.says('unlocked', 'asked', 'locked 0');
  });
});

describe('the time of an unlock', () => {
  test.each<[string, (locker: Connection, witness: Witness) => Promise<void>]>([
    ['an event', (locker) => locker.event(wire.chatter())],
    ['a request', (locker) => locker.request(wire.chatter())],
    ['a check', (_, witness) => witness.stands('locked 0')],
  ])('is renewed by %s, and precedes an unlock that waited for a frozen witness', async (_, renew) => {
    const witness = await Witness.start();
    const locker = await witness.lock();
    await untilAsleep(witness.pid);
    const before = now();
    await renew(locker, witness);
    const requests = all(wire.chatter(60_000), wire.chatter(60_000), wire.unlock());
    const sentAt = await whileStopped(witness.pid, async () => {
      const time = now();
      await locker.client.send(requests);
      await locker.compositor.send(wire.chatter());
      return time;
    });
    await locker.compositor.expect(requests);
    await locker.compositor.send(deleteId(LOCK));
    const at = await witness.unlockedAt();
    expect(at).toBeGreaterThanOrEqual(before);
    expect(at).toBeLessThanOrEqual(sentAt);
    await witness.check();
    expect(await witness.unlockedAt()).toBe(at);
  });

  test('precedes the first byte of the request', async () => {
    const witness = await Witness.start();
    const locker = await witness.lock();
    await locker.client.send(wire.unlock().subarray(0, 4));
    const begunAt = now();
    await locker.event(wire.chatter());
    await locker.client.send(wire.unlock().subarray(4));
    await locker.compositor.expect(wire.unlock());
    await locker.event(deleteId(LOCK));
    expect(await witness.unlockedAt()).toBeLessThanOrEqual(begunAt);
  });

  test('is that of the order, if one unlocked', async () => {
    const witness = await Witness.start();
    const locker = await witness.lock();
    const before = now();
    await witness.order('unlock');
    await locker.compositor.expect(wire.promptedUnlock());
    const after = now();
    await locker.compositor.send(wire.promptedAnswer());
    const at = await witness.unlockedAt();
    expect(at).toBeGreaterThanOrEqual(before);
    expect(at).toBeLessThanOrEqual(after);
  });
});

describe('drawing', () => {
  const cover = (name: number, of = LOCK) =>
    all(wire.bind(name, 'wl_output', name + 10), wire.getLockSurface(name + 20, name + 30, name + 10, of));
  const draw = (name: number) => all(wire.attach(name + 30), wire.commit(name + 30));

  test('counts an output once a buffer is committed, and follows plugging', async () => {
    const witness = await Witness.start();
    const locker = await witness.ask();
    await locker.event(wire.announce(5), wire.announce(6), wire.announce(7, 'wl_seat'), locked());
    await witness.says('asked', 'locked 0 5 6');
    await locker.request(cover(5), cover(6), wire.commit(35), wire.attach(36), draw(40));
    await witness.stands('locked 0 5 6');
    await locker.request(wire.commit(36), draw(5), draw(5), wire.commit(36));
    await witness.says('locked 1 5', 'locked 2');
    await locker.event(wire.announce(8), wire.withdraw(7), wire.withdraw(5), wire.withdraw(8));
    await witness.says('locked 2 8', 'locked 1 8', 'locked 1');
  });

  test('counts what was drawn before `locked`, through an output that was since released', async () => {
    const witness = await Witness.start();
    const locker = await witness.ask();
    await locker.event(wire.announce(5));
    await locker.request(cover(5), destroy(15), draw(5));
    await locker.event(deleteId(15), locked());
    await witness.says('asked', 'locked 1');
  });

  test.each([
    ['its lock surface is destroyed', destroy(25)],
    ['its surface is destroyed', destroy(35)],
    ['its buffer is taken away', all(wire.attach(35, 0), wire.commit(35))],
  ])('an output is bare again when %s', async (_, undo) => {
    const witness = await Witness.start();
    const locker = await witness.lock();
    await locker.event(wire.announce(5));
    await locker.request(cover(5), draw(5), undo);
    await witness.says('locked 0 5', 'locked 1', 'locked 0 5');
  });

  test("another lock's surfaces, and another connection's outputs, do not count", async () => {
    const witness = await Witness.start();
    const locker = await witness.lock();
    await locker.event(wire.announce(5));
    await witness.says('locked 0 5');
    await locker.request(lock(9), cover(5, 9), draw(5));
    await (await witness.connect()).event(wire.announce(6));
    await witness.stands('locked 0 5');
  });

  test('lists 64 outputs at most', async () => {
    const witness = await Witness.start();
    const locker = await witness.ask();
    const names = Array.from({ length: 70 }, (_, index) => 100 + index);
    await locker.event(...names.map((name) => wire.announce(name)), locked());
    await witness.says('asked', `locked 0 ${names.slice(0, 64).join(' ')}`);
  });
});

describe('several locks', () => {
  test('others that ask, are refused or leave do not disturb the holder', async () => {
    const witness = await Witness.start();
    await witness.lock();
    await (await witness.ask()).event(finished());
    await (await witness.ask()).hangUp();
    await witness.stands('locked 0');
  });

  test('the latest to be locked is the holder', async () => {
    const witness = await Witness.start();
    const first = await witness.lock();
    const second = await witness.ask();
    await second.event(wire.announce(5), locked());
    await witness.says('locked 0 5');
    await first.hangUp();
    await witness.stands('locked 0 5');
    await second.hangUp();
    await witness.says('gone hangup');
  });

  test('a refusal waits for the other request', async () => {
    const witness = await Witness.start();
    const [first, second] = [await witness.ask(), await witness.ask()];
    await witness.says('asked');
    await first.event(finished());
    await witness.stands('asked');
    await second.event(finished());
    await witness.says('refused');
  });

  test('a refusal after the loss of the holder is that loss, but only once', async () => {
    const witness = await Witness.start();
    const holder = await witness.lock();
    const rival = await witness.ask();
    await holder.hangUp();
    await witness.says('asked');
    await rival.event(finished());
    await witness.says('gone hangup');
    await (await witness.ask()).event(finished());
    await witness.says('asked', 'refused');
  });

  test('an unlock is told even while another request is pending', async () => {
    const witness = await Witness.start();
    const holder = await witness.lock();
    await witness.ask();
    await holder.request(wire.unlock());
    await holder.event(deleteId(LOCK));
    await witness.says('unlocked', 'asked');
  });

  test('a late acknowledgement does not unlock the next holder', async () => {
    const witness = await Witness.start();
    const first = await witness.lock();
    await first.request(wire.unlock());
    await (await witness.ask()).event(locked());
    await first.event(deleteId(LOCK));
    await witness.stands('locked 0');
  });

  test('an acknowledged unlock by an earlier holder counts', async () => {
    const witness = await Witness.start();
    const first = await witness.lock();
    await (await witness.ask()).event(locked());
    await first.request(wire.unlock());
    await first.event(deleteId(LOCK));
    await witness.says('unlocked');
  });
});
