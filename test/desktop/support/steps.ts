// Starting the daemon with named steps, and judging what they do.
import { CONFIG_FILE, type Config, configText } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { delay, expect, waitFor } from '../../bed/fixture.ts';

/** `steps` is the text of their sections. Sleep then lasts until `power.wake`. */
export async function startWithSteps(desktop: Desktop, steps: string, settings: Config = {}): Promise<void> {
  expect(await desktop.root('stat -f -c %T /sys/power')).toBe('tmpfs');
  await desktop.root('cd /run/bed && touch stay-asleep && date +%s%3N >asked-at');
  await desktop.write(
    CONFIG_FILE,
    configText({ backend: 'swaylock', allow_unlock: true, ...settings }) + steps,
  );
  await desktop.daemon.start();
}

export const step = (name: string, keys: Config) => configText(keys, `Step ${name}`);

export async function waitUntilHeld(desktop: Desktop, name: string, by: RegExp): Promise<void> {
  await desktop.daemon.waitForStatus(({ steps }) =>
    steps.some((each) => each.name === name && each.held_by.some((holder) => by.test(holder))),
  );
}

/** Lets a timeout pass with room to spare. */
export async function expectAwakeFor(desktop: Desktop, seconds: number): Promise<void> {
  await delay(seconds * 1000 + 1000);
  expect([await desktop.read('/run/bed/slept-at'), await desktop.power.preparingForSleep()]).toEqual([
    '',
    false,
  ]);
}

/** After `cause`, the machine goes to sleep locked, and not before `seconds` have passed. It is left asleep. */
export async function expectSleepAfter(desktop: Desktop, seconds: number, cause: () => Promise<unknown>) {
  const from = Date.now();
  await cause();
  expect((await desktop.power.asleep()).screen).not.toBe('desktop');
  expect(Number(await desktop.read('/run/bed/slept-at')) - from).toBeGreaterThanOrEqual(seconds * 1000);
}

/** Headless sway answers no screenshot after a power change until something is drawn, so it is asked instead. */
export async function waitForPower(desktop: Desktop, wanted: boolean[]): Promise<void> {
  const powers = async () =>
    JSON.parse(await desktop.user('swaymsg -t get_outputs')).map(({ power }) => power);
  await waitFor(`the outputs' power to be ${wanted}`, powers, (found) => `${found}` === `${wanted}`);
}

/** Input without a pause, so that a slow look cannot miss the lit screen. */
export const keepTyping = (desktop: Desktop) =>
  desktop.spawn("sh -c 'while wtype -k Shift_R; do sleep 0.2; done'");
