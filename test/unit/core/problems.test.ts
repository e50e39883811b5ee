// The history that the core writes, and the problems and notifications that follow from it.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { TRAITS } from '../../../src/adapters/compositor/traits.ts';
import { parseProblemList } from '../../../src/adapters/store/problem-store.ts';
import { withDefaults } from '../../../src/config/schema.ts';
import { inhibitorsOfLock, windowWatch } from '../../../src/core/idle/lock-inhibitors.ts';
import {
  afterSuccess,
  aged,
  NO_PROBLEMS,
  underSettings,
  withEntry,
  withOngoing,
  withTold,
} from '../../../src/core/problems/list.ts';
import { isDesktopOpen, noticesDue } from '../../../src/core/problems/notices.ts';
import { troublesOfInhibitor } from '../../../src/core/problems/troubles.ts';
import { idleView } from '../../../src/core/state.ts';
import { Core, SLEEP } from './drive.ts';

const entriesOf = (core: Core) => core.of('log').flatMap(({ entry }) => entry ?? []);

/** A core with its book, and an owner who sees every notification. */
class Owner {
  list = NO_PROBLEMS;
  private read = 0;

  constructor(readonly core = new Core()) {}

  note(entry, message = 'it failed') {
    this.list = withEntry(this.list, entry, message, this.core.state.world.settings, 0);
    return this;
  }

  /** The bodies of the notifications since the last look. */
  look() {
    const logs = this.core.of('log');
    for (const { entry, message } of logs.slice(this.read)) if (entry) this.note(entry, message);
    this.read = logs.length;
    if (isDesktopOpen(this.core.state)) this.list = aged(this.list);
    const notices = noticesDue(this.list, this.core.state);
    this.list = withTold(
      this.list,
      notices.flatMap(({ ids }) => ids),
    );
    return notices.map(({ summary, body }) => `${summary}\n${body}`);
  }

  get subjects() {
    return this.list.present.map(({ subject }) => subject);
  }
}

const fallBack = (core: Core) => core.request().exit('failed').exit('failed').confirm();

describe('a locker that fails', () => {
  test('is told once, after the unlock, and stays listed until a lock goes well', () => {
    const owner = new Owner(new Core({ backend_args: '--nonsense' }));
    fallBack(owner.core);
    expect([owner.look(), owner.subjects]).toEqual([[], ['swaylock']]);
    owner.core.end('unlocked');
    expect(owner.look()).toEqual([
      expect.stringMatching(/^Locked with plain swaylock\n.*oops\nCheck backend_args/),
    ]);

    fallBack(owner.core).end('unlocked');
    expect([owner.look(), owner.subjects]).toEqual([[], ['swaylock']]);
    owner.core.lock().end('unlocked');
    expect([owner.look(), owner.subjects]).toEqual([[], []]);
    fallBack(owner.core).end('unlocked');
    expect([owner.look(), owner.subjects]).toEqual([[], ['swaylock']]);
  });

  test('is news again when a crash becomes a fallback, or its settings have changed', () => {
    const owner = new Owner();
    owner.core.lock().end('crashed').confirm().end('unlocked');
    expect(owner.look()).toHaveLength(1);
    fallBack(owner.core).end('unlocked');
    expect(owner.look()).toHaveLength(1);

    const settings = withDefaults({ backend_args: '--other' });
    owner.core.send({ type: 'settings', settings });
    owner.list = underSettings(owner.list, settings);
    expect(owner.subjects).toEqual([]);
    fallBack(owner.core).end('unlocked');
    expect(owner.look()).toHaveLength(1);
  });

  test('is still told after a kill has been, and after a lock that follows the unlock at once', () => {
    const owner = new Owner();
    owner.core.lock().end('killed').confirm().end('unlocked');
    expect(owner.look()).toEqual([
      expect.stringMatching(/^The locker had to be replaced\n.*\nIf that was not you/),
    ]);
    owner.core.lock().end('crashed').confirm().request().end('unlocked');
    expect(owner.look()).toEqual([]);
    owner.core.confirm().end('unlocked');
    expect(owner.look()).toEqual([
      expect.stringMatching(/^The locker had to be replaced\n.*\n.*doctor --try/),
    ]);
  });

  test('is not blamed for the crash of its compositor', () => {
    const owner = new Owner()
      .note({ event: 'failure', locker: 'swaylock' })
      .note({ event: 'compositor-crash' });
    expect(owner.look()).toEqual([
      expect.stringMatching(/^The desktop may have shown.*\nthe compositor ended/),
    ]);
  });

  test('is listed, but not told, with notify = false', () => {
    const owner = new Owner(new Core({ notify: false }));
    fallBack(owner.core).end('unlocked');
    expect([owner.look(), owner.subjects]).toEqual([[], ['swaylock']]);
  });
});

test('a hook that fails now and then is told once, and is over when it works or is edited', () => {
  const owner = new Owner(new Core({ on_lock: 'playerctl pause' }));
  const fail = () => owner.note({ event: 'command-failed', command: 'on_lock' }).look().length;
  expect([fail(), fail()]).toEqual([1, 0]);
  owner.list = afterSuccess(owner.list, 'on_lock');
  expect([owner.subjects, fail()]).toEqual([[], 0]);
  expect(underSettings(owner.list, withDefaults({ on_lock: 'playerctl pause', notify: false }))).toEqual(
    owner.list,
  );
  expect(underSettings(owner.list, withDefaults({})).present).toEqual([]);
  owner.list = underSettings(afterSuccess(owner.list, 'on_lock'), withDefaults({}));
  expect(fail()).toBe(1);
});

test('mistakes in the config share a notification, and are told again only if they return', () => {
  const owner = new Owner();
  const save = (...messages: string[]) => {
    owner.list = withOngoing(
      owner.list,
      'config',
      messages.map((message) => ({ kind: 'config', subject: 'f', message, fix: 'Correct it.' })),
      0,
    );
    return owner.look();
  };
  expect(save('f:1: a', 'f:2: b', 'f:3: c')).toEqual([expect.stringMatching(/a\nf:2: b\n.* 1 more/)]);
  expect(save('f:7: a')).toEqual([]);
  expect(owner.list.present).toMatchObject([{ message: 'f:7: a' }]);
  expect([save(), save('f:7: a').length]).toEqual([[], 1]);
});

test('a refused inhibitor is a problem for as long as the settings need one', () => {
  const list = withOngoing(NO_PROBLEMS, 'inhibitor', troublesOfInhibitor('refused'), 0);
  const left = (settings) => underSettings(list, withDefaults(settings)).present.length;
  expect([{}, { lock_on_sleep: false, on_sleep: 'true' }, { lock_on_sleep: false }].map(left)).toEqual([
    1, 1, 0,
  ]);
});

test('every sleep with the desktop showing is on record, and is told once the desktop is back', () => {
  const owner = new Owner();
  for (const _ of [1, 2]) {
    owner.core.send(SLEEP).pass('deadline').send({ type: 'wake' }).confirm().hear('checked');
    expect(owner.look()).toEqual([]);
    owner.core.end('unlocked');
    expect(owner.look()).toEqual([expect.stringMatching(/^The desktop may have shown on waking\n/)]);
  }
  owner.core.send(SLEEP).confirm().pass('settle');
  expect([owner.look(), owner.subjects]).toEqual([[], []]);
  const sleeps = entriesOf(owner.core).filter(({ event }) => event === 'sleep');
  expect(sleeps.map(({ covered }) => covered)).toEqual([false, false, true]);
});

test('a second sleep behind the same lock does not erase the news of the first', () => {
  const owner = new Owner();
  owner.core.send(SLEEP).pass('deadline').send({ type: 'wake' }).confirm().hear('checked').pass('settle');
  owner.core.send(SLEEP).hear('checked').send({ type: 'wake' }).hear('checked').end('unlocked');
  expect(owner.look()).toEqual([expect.stringMatching(/^The desktop may have shown on waking\n/)]);
});

test('a sleep in the background, where the compositor will not lock, is not on record as covered', () => {
  const core = new Core({}, { traits: TRAITS.niri, active: false }).send(SLEEP).end('refused');
  expect(entriesOf(core).at(-1)).toEqual({ event: 'sleep', covered: false });
});

test('a sleep without lock_on_sleep is on record as open, and is no problem', () => {
  const owner = new Owner(new Core({ lock_on_sleep: false }).send(SLEEP, { type: 'wake' }));
  expect(entriesOf(owner.core)).toEqual([{ event: 'sleep', covered: false }, { event: 'wake' }]);
  expect(owner.look()).toEqual([]);
});

describe('what holds the idle lock off', () => {
  const view = ({ state }: Core) => [state.idle, idleView(state.lock, state.world)] as const;
  const inhibitor = (who: string, kind: 'screen' | 'audio') => ({
    source: 'application' as const,
    who,
    why: 'x',
    kind,
  });

  test('is an inhibitor that has lasted and that the lock obeys', () => {
    const inhibitors = [inhibitor('mpv', 'screen'), inhibitor('radio', 'audio')];
    const core = new Core({ idle_lock_timeout: 60 }).send({
      type: 'inhibitors',
      source: 'application',
      inhibitors,
    });
    expect(inhibitorsOfLock(...view(core))).toEqual([]);
    expect(inhibitorsOfLock(...view(core.pass('inhibited screen')))).toEqual(['mpv (x)']);
    expect(inhibitorsOfLock(...view(core.lock()))).toEqual([]);
  });

  test("may be a window, whose watch is later than the lock's and starts again with it", () => {
    const core = new Core({ idle_lock_timeout: 60 });
    const first = windowWatch(...view(core));
    expect(first).toMatchObject({ ms: 61_000, ignoreInhibitors: true });
    expect(windowWatch(...view(core.send({ type: 'activity' })))?.id).not.toBe(first?.id);
    expect(windowWatch(...view(core.send({ type: 'pause', seconds: 0 })))).toBeNull();
    expect(
      windowWatch(...view(new Core({ idle_lock_timeout: 60, idle_warning: 10 }).idleFor(50))),
    ).toBeNull();
  });
});

test('a stored list opens whole, only in its own login, and no damage to it throws', () => {
  const owner = new Owner().note({ event: 'command-failed', command: 'on_lock' });
  owner.look();
  const stored = { login: 'c1', ...owner.list };
  expect(parseProblemList(JSON.stringify(stored), 'c1')).toEqual(owner.list);
  expect(parseProblemList(JSON.stringify(stored), 'c2')).toEqual(NO_PROBLEMS);
  const [problem] = stored.present;
  const damage = fc.tuple(fc.constantFrom(...Object.keys(problem)), fc.jsonValue(), fc.jsonValue());
  fc.assert(
    fc.property(damage, ([key, value, other]) => {
      const text = JSON.stringify({
        ...stored,
        present: [{ ...problem, [key]: value }, other],
        past: [other],
      });
      const list = parseProblemList(text, 'c1');
      for (const { since } of list.present) new Date(since).toISOString();
      expect(noticesDue(list, owner.core.state).length).toBe(
        list.present.filter(({ isTold }) => !isTold).length,
      );
    }),
    { seed: 1, numRuns: 300 },
  );
});
