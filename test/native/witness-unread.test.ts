// A locker that holds the screen and leaves its keys unread. The test's own end of the socket never reads them.
import { expect, test } from 'vitest';
import type { Connection } from './connection.ts';
import { statusOf, untilAsleep } from './kernel.ts';
import * as wire from './wire.ts';
import { Witness } from './witness.ts';

const [SEAT, KEYBOARD, GET_KEYBOARD, KEY] = [20, 21, 1, 3];
const PRESS = wire.all(wire.header(KEYBOARD, KEY, 12), Buffer.from('keys'));

/** A locker whose last writer is asleep. */
async function prompting(...orders: string[]): Promise<[Witness, Connection, number]> {
  const witness = await Witness.start();
  const locker = await witness.lock();
  for (const order of orders) await witness.order(order);
  await witness.stands('locked 0');
  const requests = wire.all(
    wire.bind(9, 'wl_seat', SEAT),
    wire.header(SEAT, GET_KEYBOARD, 12),
    Buffer.from(Uint32Array.of(KEYBOARD).buffer),
  );
  const pid = await locker.client.sendFromFork(requests);
  await locker.compositor.expect(requests);
  return [witness, locker, pid];
}

test('only a locker that is stopped, or has no reason to block, is given up after seconds', async () => {
  const [waiting, waitingForPam] = await prompting();
  const [reading, reader] = await prompting('never-blocks');
  const [untouched, withoutInput] = await prompting('never-blocks');
  const [dismissed, leftAlone] = await prompting('never-blocks');
  const [hung, hungLocker] = await prompting('never-blocks');
  const [stopped, stoppedLocker, pid] = await prompting();
  process.kill(pid, 'SIGSTOP');
  await dismissed.order('dismiss');
  await dismissed.controller.expectEnd();

  await reader.event(PRESS);
  await withoutInput.compositor.send(wire.chatter());
  for (const locker of [waitingForPam, leftAlone, hungLocker, stoppedLocker])
    await locker.compositor.send(PRESS);
  for (const witness of [hung, stopped]) await witness.says('gone unread');
  await stoppedLocker.compositor.expectEnd();
  process.kill(pid, 'SIGKILL');

  for (const witness of [waiting, reading, untouched]) await witness.stands('locked 0');
  await leftAlone.request(wire.chatter());
  await waitingForPam.client.expect(PRESS);
  await untilAsleep(reading.pid);
  const wakings = statusOf(reading.pid, 'voluntary_ctxt_switches');
  await new Promise((resolve) => setTimeout(resolve, 600));
  expect(statusOf(reading.pid, 'voluntary_ctxt_switches'), 'looks once all is read').toBe(wakings);
}, 60_000);
