// What befalls a lock on Hyprland. Each story starts and ends on the open desktop, so one login serves several.
import type { Desktop } from '../../bed/desktop.ts';
import { RUNTIME_DIR } from '../../bed/machine.ts';
import { expect, waitFor } from '../../bed/vm-fixture.ts';
import { type Dialect, hyprlandConfigFile, hyprlandOption, optionLine } from '../../bed/vm-hyprland.ts';
import { sleepAndWake, vmOf } from '../../bed/vm-owner.ts';
import { letDraw } from '../../desktop/support/late-drawing.ts';
import {
  BROKEN_MESSAGE,
  breakLockers,
  MISBEHAVE,
  repairLockers,
  shieldPids,
} from '../../desktop/support/locker-faults.ts';
import { waitForPromptText } from '../../desktop/support/prompt-reader.ts';
import { readShield } from '../../desktop/support/shield-reader.ts';
import { type Onlooker, PROMPT_COLOUR } from './onlooker.ts';
import { HOLD_PICTURE, slowDownSwaylock, spoilNextSwaylock } from './slow-swaylock.ts';

export const RESTORE = 'misc:allow_session_lock_restore';
export const DELAY = 'misc:lockdead_screen_delay';
export const DEFAULTS = { [RESTORE]: 0, [DELAY]: 1000 };

export const HAND_STARTED_COLOUR = '#806020';
export const HAND_STARTED = `/usr/bin/swaylock --color ${HAND_STARTED_COLOUR.slice(1)}`;
const GATE = '/run/bed/gate';

export async function expectOptions(desktop: Desktop, wanted: Record<string, number>): Promise<void> {
  for (const [name, value] of Object.entries(wanted))
    await waitFor(
      `${name} = ${value}`,
      () => hyprlandOption(desktop, name),
      (found) => found === value,
    );
}

/** Twice, with a reload between, which brings another value to put back. */
export async function killedLocker(onlooker: Onlooker, dialect: Dialect): Promise<void> {
  const { desktop } = onlooker;
  const file = hyprlandConfigFile(dialect);
  const original = `${await desktop.read(file)}\n`;
  const reload = (text: string) => desktop.write(file, text).then(() => desktop.user('hyprctl reload'));
  await onlooker.lock();
  await onlooker.killLocker();
  await expectOptions(desktop, DEFAULTS);
  await reload(original + optionLine(dialect, DELAY, 700));
  await onlooker.killLocker();
  await expectOptions(desktop, { ...DEFAULTS, [DELAY]: 700 });
  await onlooker.unlock();
  await reload(original);
}

export async function daemonKilledDuringReplacement(onlooker: Onlooker): Promise<void> {
  const { desktop } = onlooker;
  await onlooker.lock();
  await spoilNextSwaylock(desktop, HOLD_PICTURE);
  const [daemon, locker] = [await desktop.daemon.pid(), await desktop.lockers.only()];
  const isChanged = `hyprctl getoption ${DELAY} | grep -qx 'int: 0'`;
  await onlooker.expectNoExposure(async () => {
    // In one script, since Hyprland waits only five seconds for the picture.
    await desktop.user(
      `kill -KILL ${locker}; until ${isChanged}; do sleep 0.05; done; kill -KILL ${daemon}; ${isChanged}`,
    );
    await desktop.root(letDraw(1));
    await desktop.daemon.waitForStatus(({ pid }) => pid !== daemon);
    await onlooker.waitForNewPrompt(locker);
  });
  await expectOptions(desktop, DEFAULTS);
  await onlooker.unlock();
}

/** The shield covers the screen, and hands it over to the fallback. */
export async function hungLocker(onlooker: Onlooker): Promise<void> {
  const { desktop } = onlooker;
  await onlooker.configure({ fallback: 'builtin' });
  await spoilNextSwaylock(desktop, MISBEHAVE.hang);
  await onlooker.expectNoExposure(async () => {
    await onlooker.askForLock();
    await desktop.waitForScreen('shield');
    await waitForPromptText(desktop, /swaylock.*Password|Password.*swaylock/);
  });
  await desktop.daemon.waitForState('locked');
  expect(await shieldPids(desktop)).toEqual([]);
  await expectOptions(desktop, DEFAULTS);
  await onlooker.unlock();
  await onlooker.configure({});
}

async function sleepUnderShield(onlooker: Onlooker, awake = async () => {}): Promise<void> {
  const { desktop } = onlooker;
  await desktop.power.waitForInhibitor();
  const seen = await sleepAndWake(desktop, async () => {
    await onlooker.expectNoExposure(() => awake().then(() => onlooker.waitForPrompt()));
  });
  expect(seen[0]).toBe('shield');
  expect(seen).not.toContain('desktop');
  await expectOptions(desktop, DEFAULTS);
  await onlooker.unlock();
}

export async function slowLockerAtSleep(onlooker: Onlooker): Promise<void> {
  const { desktop } = onlooker;
  await desktop.root(`rm -f ${GATE}`);
  await spoilNextSwaylock(desktop, `until [ -e ${GATE} ]; do sleep 0.2; done`);
  const starts = (await desktop.lockers.starts('swaylock')).length;
  await sleepUnderShield(onlooker, async () => {
    await desktop.root(`touch ${GATE}`);
  });
  expect(await desktop.lockers.starts('swaylock'), 'the slow locker itself took over').toHaveLength(
    starts + 1,
  );
}

/** Sleep cannot wait for the picture, so the daemon kills the locker. */
export async function undrawnLockerAtSleep(onlooker: Onlooker): Promise<void> {
  await spoilNextSwaylock(onlooker.desktop, HOLD_PICTURE);
  await sleepUnderShield(onlooker);
}

async function lockWithBrokenLocker(onlooker: Onlooker): Promise<string[]> {
  const { desktop } = onlooker;
  await slowDownSwaylock(desktop, MISBEHAVE.whileBroken);
  await breakLockers(desktop);
  await onlooker.expectNoExposure(async () => {
    await onlooker.askForLock();
    await desktop.daemon.waitForState('shielded');
  });
  const read = () => readShield(desktop);
  return (await waitFor('the advice', read, ({ text }) => text.includes(BROKEN_MESSAGE))).commands;
}

export async function shieldAdvice(onlooker: Onlooker): Promise<void> {
  const { desktop } = onlooker;
  const follow = (commands: string[], except: RegExp) =>
    desktop.user(commands.filter((command) => !except.test(command)).join(' && '), { as: 'ssh' });

  const commands = await lockWithBrokenLocker(onlooker);
  await repairLockers(desktop);
  await onlooker.expectNoExposure(() =>
    follow(commands, /unlock-session/).then(() => onlooker.waitForPrompt()),
  );
  await onlooker.unlock();

  await lockWithBrokenLocker(onlooker);
  await repairLockers(desktop);
  await onlooker.expectNoExposure(() =>
    vmOf(desktop)
      .press('shift')
      .then(() => onlooker.waitForPrompt()),
  );
  await onlooker.unlock();

  await follow(await lockWithBrokenLocker(onlooker), /restart-locker/);
  await onlooker.expectLockOver();
  await expectOptions(desktop, DEFAULTS);
  await repairLockers(desktop);
}

/** With the restore option on and no daemon. This is the exposure that the other stories must not find. */
export async function replacementByHand(onlooker: Onlooker): Promise<void> {
  const { desktop } = onlooker;
  const first = await desktop.spawn(HAND_STARTED);
  await onlooker.waitForColour(HAND_STARTED_COLOUR);
  await first.kill('KILL');
  await desktop.waitForScreen('lockdead');
  const seen = await onlooker.film(async () => {
    await desktop.spawn('swaylock');
    await onlooker.waitForColour(PROMPT_COLOUR);
  });
  expect(seen).toContain('desktop');
  await desktop.typePassword();
  await desktop.waitForScreen('desktop');
}

/** With the restore option on. */
export async function takeoverByHand(onlooker: Onlooker): Promise<void> {
  const { desktop } = onlooker;
  await onlooker.lock();
  await desktop.spawn(HAND_STARTED);
  await onlooker.waitForColour(HAND_STARTED_COLOUR);
  await onlooker.unlock();
  await waitFor(
    'our locker to go',
    () => desktop.lockers.pids(),
    (pids) => pids.length === 0,
  );
}

export async function killedHyprlock(onlooker: Onlooker): Promise<void> {
  const { desktop } = onlooker;
  const config = `background {\n  color = rgb(${PROMPT_COLOUR.slice(1)})\n}\nanimations {\n  enabled = false\n}\n`;
  await desktop.write('.config/hypr/hyprlock.conf', config);
  await onlooker.configure({ backend: 'hyprlock' });
  await onlooker.lock();
  await onlooker.killLocker('hyprlock');
  await onlooker.unlock();
}

/** Without the socket nothing could follow a lock, so the prompt stays, and so does a shield. */
export async function socketMovedAway(onlooker: Onlooker): Promise<void> {
  const { desktop } = onlooker;
  const socket = `${RUNTIME_DIR}/hypr/${desktop.env.HYPRLAND_INSTANCE_SIGNATURE}/.socket.sock`;
  await onlooker.lock();
  const locker = await desktop.lockers.only();
  await desktop.user(`mv ${socket} ${socket}.away`);
  await desktop.run('screenlockctl restart-locker');
  await desktop.daemon.waitForLog(/Cannot use Hyprland's socket/);
  expect(await desktop.lockers.pids()).toEqual([locker]);
  await onlooker.unlock();

  const commands = await lockWithBrokenLocker(onlooker);
  const shield = await shieldPids(desktop);
  expect(commands.join()).not.toContain('restart-locker');
  await repairLockers(desktop);
  await vmOf(desktop).press('shift');
  await vmOf(desktop).settle();
  expect([await desktop.screen(), await shieldPids(desktop)]).toEqual(['shield', shield]);
  await desktop.user(commands.join(' && '), { as: 'ssh' });
  await onlooker.expectLockOver();
  await desktop.user(`mv ${socket}.away ${socket}`);
}

/** start-hyprland brings it back unlocked and without the user's config, so no story can follow this one. */
export async function crashedHyprland(onlooker: Onlooker): Promise<void> {
  const { desktop } = onlooker;
  const isLocked = async () => JSON.parse(await desktop.user('hyprctl -i 0 -j locked')).locked;
  await onlooker.lock();
  const [locker, [compositor = 0]] = [await desktop.lockers.only(), await desktop.pids('Hyprland')];
  await desktop.kill(compositor, 'SEGV');
  const isNew = (pids: number[]) => pids.length === 1 && pids[0] !== compositor;
  await waitFor('a new Hyprland', () => desktop.pids('Hyprland'), isNew);
  await onlooker.waitForNewPrompt(locker);
  expect(await isLocked()).toBe(true);

  // The new Hyprland has another socket, without which no locker could follow this one.
  const first = await desktop.lockers.only();
  await desktop.kill(first);
  await onlooker.waitForNewPrompt(first);

  await desktop.typePassword();
  await desktop.daemon.waitForState('unlocked');
  await desktop.waitForLockedHint(false);
  expect(await isLocked()).toBe(false);
  await waitFor(
    'the prompt to go',
    () => onlooker.shows(PROMPT_COLOUR),
    (shown) => !shown,
  );
}
