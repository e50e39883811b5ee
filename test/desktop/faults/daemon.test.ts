// The lock outlives the daemon, and the next daemon carries on where the last one ended.

import { UNIT } from '../../../src/common/product.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { delay, expect, test, waitFor } from '../../bed/fixture.ts';
import { PRODUCT } from '../../bed/product.ts';
import { nextDaemon, signalDaemon, unitOf } from '../support/daemon-faults.ts';
import { PAIRINGS } from '../support/pairings.ts';
import { nextPrompt, Vigil } from '../support/vigil.ts';

const ENDINGS: Record<string, (desktop: Desktop) => Promise<unknown>> = {
  stopped: async ({ daemon, lockers }) => {
    const before = await lockers.pids();
    await daemon.stop();
    expect(await lockers.pids()).toEqual(before);
    await daemon.systemctl('start');
  },
  restarted: ({ daemon }) => daemon.restart(),
  upgraded: async (desktop) => {
    await desktop.root(`cp -a ${PRODUCT} ${PRODUCT}.new && rm -r ${PRODUCT} && mv ${PRODUCT}.new ${PRODUCT}`);
    await desktop.daemon.restart();
  },
  killed: (desktop) => signalDaemon(desktop, 'KILL'),
  'terminated with its whole unit': async ({ daemon }) => {
    await daemon.systemctl('kill --signal=TERM');
    await daemon.restart();
  },
};

test.for(PAIRINGS)(
  '%s on %s outlives a daemon that is stopped, restarted, upgraded or killed, and is adopted',
  async ([backend, compositor], { start }) => {
    const desktop = await start({ compositor });
    // With allow_unlock, a SIGTERM that reached gtklock would unlock it.
    await desktop.daemon.start({ backend, allow_unlock: true });
    const vigil = await Vigil.overLock(desktop);
    let locker = await nextPrompt(desktop, backend);
    expect(await unitOf(desktop, locker)).not.toBe(UNIT);

    for (const [ending, end] of Object.entries(ENDINGS)) {
      const daemon = await desktop.daemon.pid();
      await end(desktop);
      await nextDaemon(desktop, daemon);
      expect(await nextPrompt(desktop, backend), `the locker after the daemon was ${ending}`).toBe(locker);
      await desktop.kill(locker);
      locker = await nextPrompt(desktop, backend, locker);
    }

    // The unlock, too, must be seen by a daemon that did not start the locker.
    await nextDaemon(desktop, await signalDaemon(desktop, 'KILL'));
    expect(await nextPrompt(desktop, backend)).toBe(locker);
    await desktop.power.waitForInhibitor();
    await vigil.endWithPassword();
  },
);

test('a daemon whose stop waits for a command still replaces a crashed locker', async ({ desktop }) => {
  const { daemon, lockers } = desktop;
  await lockers.wrap('swaylock');
  await daemon.start({
    backend: 'swaylock',
    idle_1_timeout: 1,
    idle_1_command: 'touch idled',
    idle_1_resume: 'touch stopping; sleep 600',
  });
  const vigil = await Vigil.overLock(desktop);
  const locker = await nextPrompt(desktop, 'swaylock');
  await waitFor('the timed action', () => desktop.user('ls idled'));
  const pid = await daemon.pid();

  await desktop.user(`systemctl --user stop --no-block ${UNIT}
    timeout 60 sh -c 'until [ -e stopping ]; do sleep 0.02; done' && kill -KILL ${locker} || exit
    while kill -0 ${pid} 2>/dev/null; do loginctl lock-session ${desktop.sessionId}; sleep 0.1; done`);
  const successor = await lockers.only('swaylock', locker);
  await daemon.start();
  expect(await nextPrompt(desktop, 'swaylock')).toBe(successor);
  expect(await lockers.starts('swaylock')).toHaveLength(2);
  await vigil.endWithPassword();
});

test('the watchdog spares a healthy daemon and replaces one that hangs', async ({ desktop }) => {
  const WATCHDOG_S = 8;
  await desktop.daemon.start({ backend: 'gtklock' }, { service: `WatchdogSec=${WATCHDOG_S}\nLimitCORE=0` });
  const healthy = await desktop.daemon.pid();
  const overdue = delay(1250 * WATCHDOG_S);
  const vigil = await Vigil.overLock(desktop);
  const locker = await nextPrompt(desktop, 'gtklock');
  await overdue;
  expect(await signalDaemon(desktop, 'STOP')).toBe(healthy);

  // It owes nothing at rest, so only the watchdog finds it.
  await desktop.daemon.waitForLog(/Watchdog timeout/);
  await nextDaemon(desktop, healthy);
  expect(await nextPrompt(desktop, 'gtklock')).toBe(locker);
  await vigil.endWithPassword();
  await desktop.power.waitForInhibitor();
});
