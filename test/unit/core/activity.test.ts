// Sound, calls and remote logins, at their real times.
import { expect, test } from 'vitest';
import { type StepValues, stepWithDefaults } from '../../../src/config/step-schema.ts';
import { isIdleHinted, stepStatuses } from '../../../src/core/idle/status.ts';
import type { Settings } from '../../../src/core/settings.ts';
import { idleView } from '../../../src/core/state.ts';
import type { Activity } from '../../../src/core/status.ts';
import { Core } from './drive.ts';

const SOUND: Activity = { source: 'sound', who: 'mpv', why: 'playing' };
const CALL: Activity = { source: 'call', who: 'phone', why: 'in a call' };
const LOGIN: Activity = { source: 'remote-login', who: 'sshd', why: 'remote login from afar' };
const SUSPEND = { action: 'suspend' } as const;

function coreWith(values: StepValues, activity: Activity[] | null, settings: Partial<Settings> = {}): Core {
  const core = new Core({ ...settings, steps: [stepWithDefaults('it', { timeout: 60, ...values })] });
  core.activity = activity;
  return core;
}

const statusOf = ({ state }: Core) => stepStatuses(state.idle, idleView(state.lock, state.world))[0];
const hasAskedForSleep = (core: Core) => core.of('ask-sleep').length > 0;

test.each<[StepValues, boolean, string[]]>([
  [SUSPEND, true, ['mpv', 'phone', 'sshd']],
  [{ action: 'hibernate', inhibitors: 'screen' }, true, ['sshd']],
  [{ ...SUSPEND, inhibitors: 'none' }, false, []],
  [{ command: 'x' }, true, ['mpv', 'phone']],
  [{ action: 'lock' }, true, []],
  [{ action: 'dim' }, true, []],
  [{ action: 'lock' }, false, ['phone']],
  [{ action: 'dim' }, false, ['phone']],
  [{ action: 'screen-off' }, false, ['phone']],
  [{ action: 'lock', inhibitors: 'all' }, true, ['mpv', 'phone']],
])('a step with %j and lock_during_calls = %s waits for %j', (values, lock_during_calls, names) => {
  const core = coreWith(values, [SOUND, CALL, LOGIN], { lock_during_calls }).idleFor(60);
  expect(statusOf(core).held_by.map((name) => name.split(' ')[0])).toEqual(names);
  expect(core.timerMs('step it') === 30_000).toBe(names.length > 0);
});

test('nothing is looked for before a step is due or after input, and a lock waits for no answer', () => {
  const core = coreWith(SUSPEND, [SOUND]).idleFor(59);
  expect([core.of('find-activity'), core.wants.timers]).toEqual([[], []]);
  expect(core.idleFor(60).input().wants.timers).toEqual([]);
  expect(coreWith({ action: 'lock' }, null).idleFor(60).phase).toBe('starting');
});

test('a gap between two songs does not put the machine to sleep, and the history names each run of them once', () => {
  const core = coreWith(SUSPEND, [SOUND]).idleFor(60).pass('step it');
  for (const activity of [[], [SOUND], []]) {
    core.activity = activity;
    expect(hasAskedForSleep(core.pass('step it'))).toBe(false);
  }
  expect([statusOf(core).state, core.timerMs('step it')]).toEqual(['counting', 60_000]);
  expect(hasAskedForSleep(core.pass('step it'))).toBe(true);
  expect(core.of('log').filter(({ entry }) => entry?.event === 'step-postponed')).toHaveLength(2);
});

test("sound holds off IdleHint, and so logind's IdleAction", () => {
  const hinted = (activity: Activity[]) =>
    isIdleHinted(coreWith({ action: 'lock' }, activity).idleFor(60).state.idle);
  expect([hinted([SOUND]), hinted([])]).toEqual([false, true]);
});

test('an answer that never comes holds nothing off, and one from before the last input is dropped', () => {
  expect(hasAskedForSleep(coreWith(SUSPEND, null).idleFor(60).pass('step it'))).toBe(true);
  const core = coreWith(SUSPEND, null).idleFor(60).input();
  const [{ serial }] = core.of('find-activity');
  expect(hasAskedForSleep(core.send({ type: 'activity-found', serial, found: [] }))).toBe(false);
});

test.each([SOUND, CALL, LOGIN])('ignore_inhibitors and inhibit_limit apply to $source', (activity) => {
  const ignoring = coreWith(SUSPEND, [activity], {
    ignore_inhibitors: '*:playing, *:in a call, *:remote login*',
  });
  expect(hasAskedForSleep(ignoring.idleFor(60))).toBe(true);

  const core = coreWith(SUSPEND, [activity], { inhibit_limit: 100 }).idleFor(60);
  expect([core.timerMs('step it'), core.pass('step it').timerMs('step it')]).toEqual([30_000, 10_000]);
  expect([hasAskedForSleep(core), hasAskedForSleep(core.pass('step it'))]).toEqual([false, true]);
});

test('a call does not keep a locked screen lit', () => {
  const core = coreWith({ action: 'screen-off' }, [CALL], { lock_during_calls: false }).idleFor(60);
  expect([core.wants.outputsDark, core.lock().idleFor(60).wants.outputsDark]).toEqual([false, true]);
});

test('gamepads are read only for steps, and only in the foreground', () => {
  const core = coreWith(SUSPEND, []);
  expect([new Core().wants.gamepads, core.wants.gamepads]).toEqual([false, true]);
  expect(core.send({ type: 'active', active: false }).wants.gamepads).toBe(false);
});
