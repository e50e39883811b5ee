// The parked prompt must not be in the daemon's unit, whose processes end with the daemon.
import { expect, test } from '../../bed/fixture.ts';
import { keeperScope, onlyKeeper, onlyProcess, unitOf } from '../support/daemon-faults.ts';

test("a keeper that replaces another parks its prompt in the keeper's scope", async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'builtin' });
  const [keeper, parked] = [await onlyKeeper(desktop), await onlyProcess(desktop, 'screenlock-park')];
  await desktop.kill(keeper);
  await onlyKeeper(desktop, keeper);
  const fresh = await onlyProcess(desktop, 'screenlock-park', parked);
  expect(await unitOf(desktop, fresh)).toBe(await keeperScope(desktop));
});
