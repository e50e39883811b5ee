// If the machine does sleep before the screen is locked, it locks on waking and tells the owner afterwards.
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { refuseInhibitors } from '../support/bus-faults.ts';
import { onlyKeeper, signalDaemon } from '../support/daemon-faults.ts';
import { GATED, missedDeadlines, openGate, sleepCovered } from '../support/sleep-faults.ts';
import { Vigil } from '../support/vigil.ts';

const WARNING = 'The machine went to sleep before the screen was locked';
const NOTICE = 'The desktop may have shown on waking';

async function showNotifications(desktop: Desktop): Promise<() => Promise<string>> {
  await desktop.spawn('mako');
  await desktop.user('gdbus wait --session --timeout 30 org.freedesktop.Notifications');
  return () => desktop.user('makoctl list');
}

async function expectWarningAfterPassword(desktop: Desktop, vigil: Vigil, shown: () => Promise<string>) {
  await desktop.daemon.waitForLog(new RegExp(WARNING));
  await desktop.daemon.waitForState('locked');
  expect(await shown()).not.toContain(NOTICE);
  await vigil.endWithPassword();
  await waitFor('the warning', shown, (text) => text.includes(NOTICE));
}

test('a daemon that stood still through a sleep, with no keeper, locks on waking and warns, once', async ({
  desktop,
}) => {
  const shown = await showNotifications(desktop);
  await desktop.power.setDeadline(1);
  await desktop.daemon.start({ backend: 'swaylock' });
  await desktop.power.waitForInhibitor();
  const vigil = await Vigil.beforeLock(desktop);
  const missed = await missedDeadlines(desktop);
  const daemon = await signalDaemon(desktop, 'STOP');
  await desktop.kill(await onlyKeeper(desktop));
  expect((await desktop.power.suspend()).screen).toBe('desktop');
  expect(await missedDeadlines(desktop)).toBe(missed + 1);
  await desktop.power.setDeadline();
  await desktop.kill(daemon, 'CONT');
  await expectWarningAfterPassword(desktop, vigil, shown);

  await desktop.user('makoctl dismiss --all');
  const next = await Vigil.beforeLock(desktop);
  await sleepCovered(desktop);
  await next.endWithPassword();
  expect(await shown()).not.toContain(NOTICE);
});

test('a sleep that no inhibitor delayed locks on waking and warns', async ({ desktop }) => {
  const shown = await showNotifications(desktop);
  const allow = await refuseInhibitors(desktop);
  await desktop.lockers.wrap('swaylock', GATED);
  // The cover must not win the race against the sleep.
  await desktop.daemon.start({ backend: 'swaylock', cover_delay_ms: 10_000 });
  const vigil = await Vigil.beforeLock(desktop);
  expect((await desktop.power.suspend()).screen).toBe('desktop');
  await desktop.daemon.waitForStatus(({ last_failure }) => last_failure === WARNING);
  await openGate(desktop);
  await allow();
  await expectWarningAfterPassword(desktop, vigil, shown);
});
