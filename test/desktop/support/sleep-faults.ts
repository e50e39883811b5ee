// Ways to stretch the moments around a sleep, and to judge how it went.
import { expect } from 'vitest';
import type { Desktop } from '../../bed/desktop.ts';
import type { Screen } from '../../bed/screen.ts';

/** A body for `desktop.lockers.wrap`: the locker does not start until `openGate`. */
export const GATED = 'until [ -e /run/bed/gate ]; do sleep 0.05; done';

export async function openGate(desktop: Desktop): Promise<void> {
  await desktop.root('touch /run/bed/gate');
}

/** Keeps the next sleep from beginning after logind has stopped waiting, and gives the way to let it. */
export async function postponeSleep(desktop: Desktop): Promise<() => Promise<unknown>> {
  const unit = 'bed-job-postpone';
  const order = '-p Type=oneshot -p Before=systemd-suspend.service';
  await desktop.root(`systemd-run -q --no-block --collect --unit=${unit} ${order} sleep infinity`);
  return () => desktop.root(`systemctl stop ${unit}`);
}

/** How often logind has given up waiting for an inhibitor since the machine booted. */
export async function missedDeadlines(desktop: Desktop): Promise<number> {
  const journal = await desktop.root('journalctl --sync && journalctl -q -o cat -u systemd-logind');
  return journal.match(/inhibitor timeout is reached/g)?.length ?? 0;
}

/** Waits for the sleep that was asked for, which must find the screen covered, and wakes the machine. */
export async function wakeCovered({ power }: Desktop): Promise<Screen> {
  const { screen } = await power.asleep();
  expect(screen, 'the screen at the moment of sleep').not.toBe('desktop');
  await power.wake();
  await power.waitForInhibitor();
  return screen;
}

/**
 * A sleep and a wake, with `meanwhile` run after the request. The daemon must cover the screen, let go before
 * logind's deadline, and hold exactly one inhibitor afterwards. Gives the screen at the moment of sleep.
 */
export async function sleepCovered(desktop: Desktop, meanwhile?: () => Promise<unknown>): Promise<Screen> {
  await desktop.power.waitForInhibitor();
  const missed = await missedDeadlines(desktop);
  await desktop.power.request();
  await meanwhile?.();
  const screen = await wakeCovered(desktop);
  expect(await missedDeadlines(desktop), "sleeps held until logind's deadline").toBe(missed);
  return screen;
}
