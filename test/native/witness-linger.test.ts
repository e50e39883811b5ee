import { expect, test } from 'vitest';
import { waitFor } from '../bed/wait.ts';
import type { Connection } from './connection.ts';
import { statusOf, untilAsleep } from './kernel.ts';
import * as wire from './wire.ts';
import { all, chatter, finished, locked } from './wire.ts';
import { now, Witness } from './witness.ts';

const BRIEF_MS = 300;
/** Cut to a minute, which outlasts any test. */
const ENDLESS_MS = '18446744073709551615';

async function start(ms: number | string): Promise<Witness> {
  const witness = await Witness.start();
  await witness.order(`linger ${ms}`);
  await witness.stands('idle');
  return witness;
}

/** The client leaves, and the witness has seen it. */
async function leave(witness: Witness, locker: Connection, standing: string): Promise<void> {
  await locker.client.close();
  await witness.stands(standing);
  await witness.stands(standing);
}

test.each<[string, (locker: Connection) => Promise<unknown>]>([
  ['hangup', ({ client }) => client.close()],
  ['malformed', ({ client }) => client.send(wire.header(wire.KEYBOARD, 0, 4))],
])('after a %s the compositor keeps a young lock, and loses it before the report', async (why, end) => {
  const witness = await start(BRIEF_MS);
  const locker = await witness.ask();
  const lockedAt = now();
  await locker.event(locked());
  await end(locker);
  await locker.compositor.expectEnd();
  expect(now() - lockedAt).toBeGreaterThanOrEqual(BRIEF_MS * 1000);
  await witness.says('asked', 'locked 0', `gone ${why}`);
});

test('a request that is never answered lingers too', async () => {
  const witness = await start(BRIEF_MS);
  const locker = await witness.ask();
  const leftAt = now();
  await locker.hangUp();
  expect(now() - leftAt).toBeGreaterThanOrEqual(BRIEF_MS * 1000);
  await witness.says('asked', 'gone hangup');
});

test('a `locked` that comes after the client has left starts the time anew, and is not reported', async () => {
  const witness = await start(ENDLESS_MS);
  const locker = await witness.ask();
  await witness.says('asked');
  await leave(witness, locker, 'asked');
  const leftAt = now();
  await waitFor('the time since the end to be up', () => now() - leftAt > BRIEF_MS * 1000);
  const lockedAt = now();
  await locker.compositor.send(locked());
  await witness.stands('asked');
  await witness.order(`linger ${BRIEF_MS}`);
  await witness.says('gone hangup');
  expect(now() - lockedAt).toBeGreaterThanOrEqual(BRIEF_MS * 1000);
  expect(await locker.compositor.isHungUp()).toBe(true);
});

test('meanwhile any number of events is discarded, and the witness sleeps', async () => {
  const witness = await start(ENDLESS_MS);
  const locker = await witness.lock();
  await witness.order('await-input');
  await leave(witness, locker, 'locked 0');
  for (let round = 0; round < 20; round++) {
    expect(await locker.compositor.send(all(chatter(60_000), wire.announce(5)), wire.labels(20))).toBe(true);
  }
  await untilAsleep(witness.pid);
  const wakings = statusOf(witness.pid, 'voluntary_ctxt_switches');
  await (await Witness.start()).lock();
  expect(statusOf(witness.pid, 'voluntary_ctxt_switches')).toBe(wakings);
  await witness.stands('locked 0');
  expect(await locker.compositor.isHungUp()).toBe(false);
});

test.each<[string, (locker: Connection) => Promise<unknown>]>([
  ['a refusal', ({ compositor }) => compositor.send(finished())],
  ["the compositor's hang-up", ({ compositor }) => compositor.close()],
])('%s ends the wait', async (_, end) => {
  const witness = await start(ENDLESS_MS);
  const locker = await witness.ask();
  await witness.says('asked');
  await leave(witness, locker, 'asked');
  await end(locker);
  await witness.says('gone hangup');
});

test('the order to unlock is still obeyed', async () => {
  const witness = await start(ENDLESS_MS);
  const locker = await witness.lock();
  await leave(witness, locker, 'locked 0');
  await witness.order('unlock');
  await locker.compositor.expect(wire.promptedUnlock());
  await locker.compositor.send(wire.promptedAnswer());
  await witness.says('unlocked');
  await locker.compositor.expectEnd();
});

test('a client that never asked, was held, was refused or has unlocked leaves at once', async () => {
  const witness = await start(ENDLESS_MS);
  await (await witness.connect()).hangUp();
  await (await witness.hold()).hangUp();
  await witness.order('release');
  await witness.answerRoundTrip();
  const refused = await witness.ask();
  await refused.event(finished());
  await refused.hangUp();
  await witness.says('gone hangup', 'asked', 'refused');
  const locker = await witness.lock();
  await locker.request(wire.unlock());
  await locker.event(wire.deleteId(wire.LOCK));
  await locker.hangUp();
  await witness.says('unlocked');
});
