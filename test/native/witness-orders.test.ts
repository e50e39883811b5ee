import { describe, expect, test } from 'vitest';
import { Connection } from './connection.ts';
import { type Socket, untilAsleep, whileStopped } from './kernel.ts';
import * as wire from './wire.ts';
import { all, chatter, deleteId, destroy, finished, LOCK, lock, unlockAndDestroy } from './wire.ts';
import { Witness } from './witness.ts';

describe('hold', () => {
  test('is obeyed before a request that was waiting when the witness started', async () => {
    let client!: Socket;
    const witness = await Witness.start({
      early: async (early) => {
        client = await early.dial('display');
        await client.send(all(wire.opening, lock()));
        await early.order('hold');
      },
    });
    const locker = new Connection(client, await witness.compositor.accept());
    await witness.says('held');
    await locker.compositor.expect(wire.opening);
    await locker.hangUp();
    await witness.says('gone hangup');
  });

  test.each(['present', 'new'])('of a %s controller is obeyed before a request beside it', async (which) => {
    const witness = await Witness.start();
    const locker = await witness.connect();
    await whileStopped(witness.pid, async () => {
      await locker.client.send(lock());
      if (which === 'new') witness.controller = await witness.dial('control');
      await witness.order('hold');
    });
    await witness.says(...(which === 'new' ? ['idle', 'held'] : ['held']));
  });

  test('keeps back the request and what follows, until a round trip after the release', async () => {
    const witness = await Witness.start();
    const locker = await witness.hold(chatter(16));
    await locker.client.send(chatter(20), ['late']);
    await locker.event(chatter());
    await (await witness.connect()).request(chatter());
    await witness.order('release');
    await witness.stands('held');
    await untilAsleep(witness.pid);
    expect(await locker.compositor.hasInput()).toBe(false);
    await witness.answerRoundTrip();
    await witness.says('asked');
    await locker.compositor.expect(all(lock(), chatter(16), chatter(20)));
    expect(locker.compositor.deliveries).toEqual([['late']]);
  });

  test('wins over a release that is under way, whose round trip does not serve the next', async () => {
    const witness = await Witness.start();
    await witness.hold();
    await witness.order('release\nhold');
    await witness.answerRoundTrip();
    await witness.stands('held');
    await witness.order('release\nhold\nrelease');
    await witness.answerRoundTrip();
    await witness.stands('held');
    await witness.answerRoundTrip();
    await witness.says('asked');
  });

  test('a client that hangs up just as the release completes is never forwarded', async () => {
    const witness = await Witness.start();
    const locker = await witness.hold();
    await witness.order('release');
    await witness.stands('held');
    await whileStopped(witness.pid, async () => {
      await witness.answerRoundTrip();
      await locker.client.close();
    });
    await witness.says('gone hangup');
    await locker.compositor.expectEnd();
  });

  test('outlasts its controller', async () => {
    const witness = await Witness.start();
    await witness.hold();
    await witness.controller.close();
    await untilAsleep(witness.pid);
    witness.controller = await witness.dial('control');
    await witness.says('held');
  });
});

describe('check', () => {
  test.each([
    ['unlocked', deleteId(LOCK)],
    ['gone error', wire.protocolError],
  ])('waits for an unlock, even one not yet read, and then answers %s', async (standing, answer) => {
    const witness = await Witness.start();
    const locker = await witness.lock();
    await whileStopped(witness.pid, async () => {
      await locker.client.send(wire.unlock());
      await witness.check();
    });
    await locker.compositor.expect(wire.unlock());
    await locker.event(chatter());
    expect(await witness.controller.hasInput()).toBe(false);
    await locker.event(answer);
    if (standing !== 'unlocked') expect(await witness.controller.line()).toBe('gone 0 error');
    await witness.says(standing);
  });
});

describe('unlock', () => {
  async function unlocking(): Promise<[Witness, Connection]> {
    const witness = await Witness.start();
    const locker = await witness.lock();
    await witness.order('unlock\nunlock');
    await locker.compositor.expect(wire.promptedUnlock());
    await locker.client.expect(finished());
    return [witness, locker];
  }

  test.each([
    ['destroy', destroy(LOCK)],
    ['unlock_and_destroy', unlockAndDestroy()],
  ])("withholds the delete_id until the client's %s, which it swallows", async (_, request) => {
    const [witness, locker] = await unlocking();
    expect(await witness.controller.hasInput()).toBe(false);
    await locker.compositor.send(all(finished(), wire.promptedAnswer()));
    await witness.says('unlocked');
    await locker.event(chatter());
    await locker.client.send(request);
    await locker.client.expect(deleteId(LOCK));
    await locker.request(lock());
    await witness.says('asked');
  });

  test('passes the delete_id on if the client was quicker', async () => {
    const [witness, locker] = await unlocking();
    await locker.client.send(destroy(LOCK));
    await locker.request(chatter());
    await locker.compositor.send(wire.promptedAnswer());
    await locker.client.expect(deleteId(LOCK));
    await witness.says('unlocked');
  });

  test('is seen through when the client exits at once', async () => {
    const [witness, locker] = await unlocking();
    await locker.client.close();
    await (await witness.connect()).hangUp();
    await locker.compositor.send(deleteId(LOCK));
    await witness.says('unlocked');
  });

  test('stands in for a lock surface that the client asks for too late', async () => {
    const [, locker] = await unlocking();
    await locker.client.send(wire.getLockSurface(5, 6, 7));
    await locker.compositor.expect(wire.sync(5));
    await locker.compositor.send(all(wire.promptedAnswer(), wire.done(5), deleteId(5)));
    await locker.event(chatter());
    await locker.client.send(destroy(5));
    await locker.client.expect(deleteId(5));
    await locker.request(chatter());
  });

  test('does not cut into a message', async () => {
    const witness = await Witness.start();
    const locker = await witness.lock();
    await locker.client.send(chatter(40).subarray(0, 20));
    await locker.compositor.send(chatter(40).subarray(0, 20));
    await witness.stands('locked 0');
    await witness.order('unlock');
    await locker.compositor.expect(wire.promptedUnlock());
    await locker.client.expect(finished());
    await locker.client.send(chatter(40).subarray(20));
    await locker.compositor.expect(chatter(40));
  });

  test('does nothing without a holder, then or later', async () => {
    const witness = await Witness.start();
    const locker = await witness.ask();
    await witness.says('asked');
    await witness.order('unlock');
    await witness.stands('asked');
    await locker.event(wire.locked());
    await locker.request(chatter());
  });
});

describe('await-input', () => {
  const [SEAT, DEVICE] = [20, 21];

  test.each([
    { device: 'pointer', request: 0, quiet: [0, 1, 5], input: 2 },
    { device: 'pointer', request: 0, quiet: [], input: 4 },
    { device: 'keyboard', request: 1, quiet: [1, 2, 4, 5], input: 3 },
    { device: 'touch', request: 2, quiet: [3], input: 0 },
  ])('tells once of event $input of a $device, and of no other', async ({ request, quiet, input }) => {
    const witness = await Witness.start();
    const locker = await witness.lock();
    const event = (opcode: number) => all(wire.header(DEVICE, opcode, 12), Buffer.from('keys'));
    const id = Buffer.from(Uint32Array.of(DEVICE).buffer);
    await locker.request(wire.bind(9, 'wl_seat', SEAT), wire.header(SEAT, request, 12), id);
    await locker.event(event(input));
    await witness.order('await-input');
    await witness.stands('locked 0');
    await locker.event(chatter(), ...quiet.map(event));
    await witness.stands('locked 0');
    await locker.event(event(input), event(input));
    expect(await witness.controller.line()).toBe('input');
    await witness.says('locked 0');
    await witness.stands('locked 0');
  });
});

describe('dismiss', () => {
  test('serves the held and the waiting until they leave, and nobody else', async () => {
    const witness = await Witness.start();
    const locker = await witness.hold();
    const client = await whileStopped(witness.pid, async () => {
      await witness.order('dismiss\nhold');
      return witness.dial('display');
    });
    await witness.controller.expectEnd();
    const waiting = new Connection(client, await witness.compositor.accept());
    await locker.compositor.expect(lock());
    await expect(witness.dial('display')).rejects.toThrow('ConnectionRefused');
    await expect(witness.dial('control')).rejects.toThrow('ConnectionRefused');
    await locker.hangUp();
    await waiting.request(chatter());
    await waiting.hangUp();
    await witness.exits();
  });

  test('is obeyed from a controller that has left already', async () => {
    const witness = await Witness.start();
    await whileStopped(witness.pid, async () => {
      const brief = await witness.dial('control');
      await brief.send('dismiss\n');
      await brief.close();
    });
    await witness.exits();
  });
});

describe('the controller', () => {
  test('is replaced by a newcomer, who is told the standing', async () => {
    const witness = await Witness.start();
    await witness.lock();
    await witness.stands('locked 0');
    const replaced = witness.controller;
    witness.controller = await witness.dial('control');
    await witness.says('locked 0');
    await replaced.expectEnd();
  });

  test('may send unknown, endless and broken-up lines', async () => {
    const witness = await Witness.start();
    await witness.order('\nfrob\ncheck\ncheck x\ncheck -1\ncheck 1 2\ncheck 99999999999999999999\n\0dismiss');
    await witness.order(`${'x'.repeat(1 << 20)}dismiss\ncheck ${'0'.repeat(300)}7`);
    await witness.controller.send('che');
    await untilAsleep(witness.pid);
    await witness.order('ck 42');
    expect(await witness.controller.line()).toBe('idle 42');
  });

  test('that does not read holds nothing up, and later gets whole lines that end with the newest', async () => {
    const witness = await Witness.start();
    const locker = await witness.lock();
    const plugging = wire.many(1000, () => all(wire.announce(5), wire.withdraw(5)));
    for (let round = 0; round < 10; round++) await locker.event(plugging);
    await locker.hangUp();
    let count = 0;
    for (let line = await witness.controller.line(); line !== 'gone 0 hangup'; count++) {
      expect(line).toMatch(/^locked 0 0( 5)?$/);
      line = await witness.controller.line();
    }
    expect(count).toBeLessThan(20_000);
  });
});
