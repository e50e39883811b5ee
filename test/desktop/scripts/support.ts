// What holds behind every lock script, as steps that the tests share.
import type { TestContext } from 'vitest';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, waitFor } from '../../bed/fixture.ts';
import { restartSessionBus } from '../support/bus-faults.ts';
import { Diary } from '../support/diary.ts';
import { requireHyprlock } from '../support/hyprlock.ts';
import {
  AFTERWARDS,
  installScript,
  type LockScript,
  lockerOf,
  scriptProcesses,
  type WorkingScript,
} from '../support/lock-scripts.ts';
import { causeProtocolError } from '../support/locker-faults.ts';
import { expectOpen, nextPrompt, Vigil } from '../support/vigil.ts';

/** Sleep waits about 3 s for a prompt before it makes do with the cover. */
const LEAST_WAIT_FOR_PROMPT_MS = 2500;
const DAEMONIZES = /(swaylock|gtklock) (-f|--daemonize)/;

/** Rows for `test.for`, whose titles would cut a property short. */
export function titled<T extends LockScript>(scripts: T[]): [string, T][] {
  return scripts.map((script) => [script.does, script]);
}

export async function lockAndWait(desktop: Desktop): Promise<void> {
  await desktop.user('screenlockctl lock --wait');
  expect(await desktop.screen(), 'the screen when lock --wait returned').toBe('prompt');
}

/** A sleep and a wake. logind's deadline is out of reach, so only the daemon can have let it go. */
export async function sleepLocked(desktop: Desktop): Promise<void> {
  await desktop.power.setDeadline();
  await desktop.power.waitForInhibitor();
  const { screen, delayMs } = await desktop.power.suspend();
  // sway is red for a moment while the shield hands over.
  const allowed = delayMs < LEAST_WAIT_FOR_PROMPT_MS ? ['prompt'] : ['prompt', 'shield', 'red'];
  expect(allowed, `the screen at sleep, after ${delayMs} ms`).toContain(screen);
}

/** Crashes the locker, and waits for a prompt that the daemon put there, not one of the script's own making. */
export async function crashLocker(desktop: Desktop, locker: string, crash?: WorkingScript['crash']) {
  const pid = await nextPrompt(desktop, locker);
  await desktop.daemon.waitForLog(/Locked by /);
  if (crash === 'protocol error') await causeProtocolError(desktop, pid);
  else await desktop.kill(pid, crash);
  await desktop.daemon.waitForLog(/Locked by /, 2);
  await nextPrompt(desktop, locker, pid);
}

/** `on_lock` and `on_unlock` have run once each for locks of these reasons, and for no others. */
export async function expectHooks(diary: Diary, ...reasons: string[]): Promise<void> {
  await diary.waitFor('unlock', reasons.length);
  const entries = (await diary.entries()).map(({ name, reason }) => `${name} ${reason}`);
  expect(entries).toEqual(reasons.flatMap((reason) => [`lock ${reason}`, `unlock ${reason}`]));
}

/** The run of this reason does all that its script has left to do, and only what the script `leaves` stays. */
async function expectScriptToFinish(desktop: Desktop, { text, leaves }: WorkingScript, reason: string) {
  if (text.includes(AFTERWARDS.command))
    await waitFor(
      `the ${reason} run to get to its end`,
      () => desktop.read(AFTERWARDS.record),
      (record) => record.endsWith(reason),
    );
  if (!leaves) await waitFor('the script to end', async () => (await scriptProcesses(desktop)).length === 0);
}

async function leftoverPids(desktop: Desktop, { leaves }: WorkingScript): Promise<number[]> {
  return (await scriptProcesses(desktop)).filter(({ name }) => name === leaves).map(({ pid }) => pid);
}

async function crashThenPassword(desktop: Desktop, script: WorkingScript): Promise<void> {
  const locker = lockerOf(script);
  const vigil = await Vigil.beforeLock(desktop);
  await lockAndWait(desktop);
  if (DAEMONIZES.test(script.text)) await desktop.lockers.daemonized(locker);
  const [first] = script.leaves ? await oneLeftover(desktop, script) : [];
  await crashLocker(desktop, locker, script.crash);
  const kept = script.leaves ? await oneLeftover(desktop, script, first) : [];
  if (locker === 'gtklock') await surviveSessionBusRestart(desktop);
  await vigil.endWithPassword();
  await expectScriptToFinish(desktop, script, 'recovered');
  expect(await leftoverPids(desktop, script), 'what the script left running').toEqual(kept);
}

function oneLeftover(desktop: Desktop, script: WorkingScript, previous?: number): Promise<number[]> {
  const single = (pids: number[]) => pids.length === 1 && pids[0] !== previous;
  return waitFor(`one new ${script.leaves}`, () => leftoverPids(desktop, script), single);
}

/** gtklock sends itself SIGTERM when the bus goes, and unlocks unless the signal is blocked. */
async function surviveSessionBusRestart(desktop: Desktop): Promise<void> {
  await restartSessionBus(desktop);
  await desktop.daemon.ready();
  await sleepLocked(desktop);
}

/** Here the script's later work is held back until the daemon is long done with the lock. */
async function sleepThenUnlock(desktop: Desktop, script: WorkingScript, diary: Diary): Promise<void> {
  await desktop.write(AFTERWARDS.hold, '');
  const vigil = await Vigil.beforeLock(desktop);
  await sleepLocked(desktop);
  await nextPrompt(desktop, lockerOf(script));
  await vigil.end();
  await diary.unlock();
  await expectOpen(desktop);
  await desktop.user(`rm ${AFTERWARDS.hold}`);
  await expectScriptToFinish(desktop, script, 'sleep');
}

/** Two locks: one by `lock --wait` through a crash to the password, and one by sleep to a permitted Unlock. */
export async function expectSupervised(
  [, script]: [string, WorkingScript],
  { desktop, skip }: { desktop: Desktop; skip: TestContext['skip'] },
): Promise<void> {
  if (script.locker === 'hyprlock') await requireHyprlock(desktop, skip);
  // Without a fallback, every prompt is the script's.
  const diary = await Diary.start(desktop, { ...(await installScript(desktop, script)), fallback: 'none' });
  await crashThenPassword(desktop, script);
  await sleepThenUnlock(desktop, script, diary);
  await expectHooks(diary, 'request', 'sleep');
}
