import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import type { SavedIdle } from '../../src/adapters/store/saved-idle.ts';
import { parseStored, type Stored } from '../../src/adapters/store/state-file.ts';
import { StateStore } from '../../src/adapters/store/state-store.ts';
import { stateFolder } from '../../src/common/paths.ts';
import { monotonicUs } from '../../src/common/timing.ts';

// As a released daemon wrote it. Every later one must read this.
const FORMAT_1 = `{"format":1,"memo":{"lock":{"reason":"sleep","covered":true,"run":7,"confirmed":true,
"recheck":false,"pinned":"gdm"},"resumes":[{"name":"idle_1_resume","command":"undim"}],"dark":true},
"processes":[{"run":7,"program":"swaylock","pid":4711,"start":12345}],"since":1790000000000}`;

test('the first format opens whole', () => {
  expect({ format: 1, ...parseStored(FORMAT_1) }).toEqual(JSON.parse(FORMAT_1));
});

test('a damaged file is refused, and never read as unlocked', () => {
  for (let length = 0; length < FORMAT_1.length; length++) {
    expect(() => parseStored(FORMAT_1.slice(0, length))).toThrow();
  }
  fc.assert(
    fc.property(fc.json(), (text) => void expect(() => parseStored(text)).toThrow()),
    { seed: 1 },
  );
});

const GRANT = {
  cookie: 5,
  sender: ':1.42',
  name: 'org.freedesktop.ScreenSaver',
  who: 'a',
  why: 'b',
} as const;
const HOLDS: SavedIdle = { pause: { until: null }, inhibitors: { bus: 'f00d', grants: [GRANT] }, stopped: 1 };

const withHolds = (holds: unknown): Stored => parseStored(JSON.stringify({ ...JSON.parse(FORMAT_1), holds }));

test('holds of any form leave the rest readable', () => {
  const anything = fc.jsonValue();
  const inhibitors = fc.record({ bus: fc.constant('f00d'), grants: fc.oneof(anything, fc.array(anything)) });
  const nearly = fc.record({
    pause: anything,
    stopped: anything,
    inhibitors: fc.oneof(anything, inhibitors),
  });
  fc.assert(
    fc.property(fc.oneof(anything, nearly), (holds) => {
      expect(withHolds(holds)).toMatchObject(parseStored(FORMAT_1));
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test('a damaged hold is left out, and the sound ones stay', () => {
  const damage = [
    { cookie: 0 },
    { cookie: 1.5 },
    { sender: ":1.2',x" },
    { sender: 'a.b' },
    { name: 'x' },
    { why: 1 },
  ];
  const grants = [null, ...damage.map((each) => ({ ...GRANT, ...each })), GRANT];
  expect(withHolds({ pause: {}, inhibitors: { bus: 'f00d', grants } }).holds).toEqual({
    inhibitors: HOLDS.inhibitors,
  });
});

function useRuntimeFolder(): void {
  const folder = mkdtempSync(join(tmpdir(), 'state-store-'));
  vi.stubEnv('XDG_RUNTIME_DIR', folder);
  vi.stubEnv('HOME', folder);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    rmSync(folder, { recursive: true });
  });
}

test('holds never reach the file without the state, and each part outlasts a change of the other', () => {
  useRuntimeFolder();
  const store = new StateStore({ pid: 1, start: 1 });
  const state = parseStored(FORMAT_1);
  store.writeIdle(HOLDS);
  expect(store.read()).toBeNull();
  store.write(state);
  expect(store.read()).toEqual({ ...state, holds: HOLDS });
  store.writeIdle({});
  expect(store.read()).toEqual(state);
});

const SESSION = { id: 'c1', created: 5 };
const LOCKED = parseStored(FORMAT_1);
const OPEN: Stored = { ...LOCKED, memo: { lock: null, resumes: [], dark: false } };

/** The store of a compositor that is not running, since no process has such a pid. */
const storeOf = (start: number) => new StateStore({ pid: 2 ** 23, start });

test("somebody else's lock is stored, and passes to the next compositor as one of ours", () => {
  useRuntimeFolder();
  const foreign: Stored = { ...OPEN, memo: { ...OPEN.memo, foreign: { reason: 'idle', hadHolder: true } } };
  const store = storeOf(1);
  store.open(SESSION);
  store.write(foreign);
  expect(store.read()).toEqual(foreign);
  expect(storeOf(2).open(SESSION)?.memo.lock).toMatchObject({ claimed: true });
});

test('a lock passes to later compositors of its login, until one has been seen open', () => {
  useRuntimeFolder();
  const first = storeOf(2);
  first.open(SESSION);
  first.write(LOCKED);
  // As after a locker that exited 0 when it lost the compositor.
  first.write(OPEN);
  expect(storeOf(1).open(SESSION)).toBeNull();
  expect(storeOf(3).open({ ...SESSION, id: 'c2' })).toBeNull();
  expect(storeOf(4).open({ ...SESSION, created: 6 })).toBeNull();
  // This one ends before its daemon has written anything.
  expect(storeOf(5).open(SESSION)?.memo.lock).toMatchObject({ claimed: true });
  const last = storeOf(6);
  expect(last.open(SESSION)?.memo.lock).toMatchObject({ claimed: true });
  last.markOpen();
  expect(readdirSync(stateFolder())).toEqual([]);
});

test('a state that cannot be put in a new file replaces the old one in place', () => {
  useRuntimeFolder();
  const store = storeOf(1);
  store.write(LOCKED);
  mkdirSync(join(stateFolder(), `${2 ** 23}-1.json.new`));
  for (const stored of [OPEN, LOCKED]) {
    store.write(stored);
    expect(store.read()).toEqual(stored);
  }
});

test.each([
  ['an older one', 1, SESSION],
  ['one of another login', 3, { ...SESSION, id: 'c2' }],
])('a lock survives while %s is guarded until the desktop returns', (_, start, session) => {
  useRuntimeFolder();
  const desktop = storeOf(2);
  desktop.open(SESSION);
  desktop.write(LOCKED);
  const headless = storeOf(start);
  expect(headless.open(session)).toBeNull();
  headless.markOpen();
  expect(storeOf(4).open(SESSION)?.memo.lock).toMatchObject({ claimed: true });
});

test.each([
  ['5 s later', 5, 'seat0', true],
  ['29 s later', 29, 'seat0', true],
  ['40 s later', 40, 'seat0', false],
  ['5 s later, without a seat', 5, '', false],
])(
  'after a locked desktop has ended, a login that comes %s is locked or not',
  async (_, seconds, seat, isLocked) => {
    useRuntimeFolder();
    const first = storeOf(1);
    first.open({ ...SESSION, seat: 'seat0' });
    first.write(LOCKED);
    await first.close(async () => false);
    rmSync(stateFolder(), { recursive: true });
    const next = storeOf(2).open({ id: 'c2', created: monotonicUs() + seconds * 1e6, seat });
    expect(Boolean(next?.memo.lock)).toBe(isLocked);
  },
);
