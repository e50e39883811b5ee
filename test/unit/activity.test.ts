// What is made of PipeWire's dump, a gamepad's events and the kernel's power supplies.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { activityFinder } from '../../src/adapters/activity/finder.ts';
import { GamepadIdleness } from '../../src/adapters/activity/gamepad-idleness.ts';
import { parseStreams } from '../../src/adapters/activity/pipewire.ts';
import type { Bus, CallOptions, Target } from '../../src/adapters/bus/client.ts';
import { hasBattery, isOnBattery } from '../../src/adapters/power/supplies.ts';
import { monotonicUs } from '../../src/common/timing.ts';
import { afterPadEvent, type Pad } from '../../src/core/idle/gamepad.ts';
import { soundActivity } from '../../src/core/idle/sound.ts';
import { Random } from '../soak/random.ts';

describe('streams', () => {
  const node = (id: number, kind: string, props = {}, state = 'running') => ({
    id,
    info: { state, props: { 'media.class': kind, 'application.name': 'app', ...props } },
  });
  const link = (from: number, to: number) => ({
    id: 100 + to,
    info: { 'output-node-id': from, 'input-node-id': to },
  });
  const DEVICES = [node(1, 'Audio/Sink'), node(2, 'Audio/Source')];
  const plays = (props = {}, state?: string) => node(10, 'Stream/Output/Audio', props, state);
  const records = (from: number, props = {}) => [node(11, 'Stream/Input/Audio', props), link(from, 11)];
  const inProcess = (name: string, binary: string) => ({
    'application.name': name,
    'application.process.id': 2,
    'application.process.binary': binary,
  });
  const found = (...lists: unknown[][]) =>
    soundActivity(parseStreams(lists.map((list) => `${JSON.stringify(list, null, 2)}\n`).join(''))).map(
      ({ source }) => source,
    );

  test.each([
    ['playback', [plays()], ['sound']],
    ['a paused player', [plays({}, 'idle')], []],
    ['an alert', [plays({ 'media.role': 'Notification' })], []],
    ["speech-dispatcher's silence", [plays({ 'application.name': 'speech-dispatcher-dummy' })], []],
    ['one end of a filter', [plays({ 'node.link-group': 'filter-chain-1' })], []],
    ['a microphone alone', records(2), []],
    ['playback and a microphone', [plays(), ...records(2)], ['call']],
    ["playback and a speaker's monitor", [plays(), ...records(1)], ['sound']],
    ['playback and a level meter', [plays(), ...records(2, { 'stream.monitor': true })], ['sound']],
    [
      'one process under two names',
      [plays(inProcess('a', 'web')), ...records(2, inProcess('b', 'web'))],
      ['call'],
    ],
    [
      'two sandboxes with one pid',
      [plays(inProcess('a', 'a')), ...records(2, inProcess('b', 'b'))],
      ['sound'],
    ],
  ])('%s', (_, objects, expected) => {
    expect(found([...DEVICES, ...objects])).toEqual(expected);
  });

  test('a change during the dump counts', () => {
    expect([found(DEVICES, [plays()]), found([plays()], [{ id: 10, info: null }])]).toEqual([['sound'], []]);
  });

  test('JSON of any shape hides no stream beside it, and makes none', () => {
    const random = new Random(24);
    const keys = ['id', 'info', 'props', 'state', 'media.class', 'client.id', 'output-node-id', 'toString'];
    const junk = (depth: number): unknown =>
      depth === 0
        ? random.pick([null, 0, true, 'running', 'constructor', [], {}])
        : Object.fromEntries(keys.map((key) => [key, junk(random.pick([0, 0, depth - 1]))]));
    for (let round = 0; round < 100; round++)
      expect(found([junk(0), junk(3), plays(), junk(3)])).toEqual(['sound']);
  });
});

test('a stopped media player hides no other', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const later = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));
  const bus = {
    call: () => later(5).then(() => [['org.mpris.MediaPlayer2.stopped', 'org.mpris.MediaPlayer2.mpv']]),
    get: ({ name }: Target, _: string, { timeoutMs = 0 }: CallOptions) =>
      name.endsWith('mpv')
        ? Promise.resolve('Playing')
        : later(timeoutMs).then(() => Promise.reject(new Error('no reply'))),
  } as unknown as Bus;
  const found = activityFinder(bus, bus, '1', () => ({ PATH: '/nonexistent' }))(['sound']);
  await vi.runAllTimersAsync();
  expect(await found).toEqual([{ source: 'sound', who: 'mpv', why: 'playing' }]);
});

describe('a gamepad', () => {
  const AT_REST: Pad = {
    axes: [
      { code: 0, value: 0, range: 65_535 },
      { code: 16, value: 0, range: 2 },
    ],
    inputAtMs: 0,
  };
  const moved = (pad: Pad, value: number, atMs: number, code = 0) =>
    afterPadEvent(pad, { kind: 'axis', code, value, atMs });

  test('drift is no input however long it lasts, and a push of the same stick is', () => {
    const random = new Random(24);
    let pad = AT_REST;
    for (let atMs = 1; atMs < 10_000; atMs++) pad = moved(pad, random.below(16_000) - 8000, atMs);
    expect([pad.inputAtMs, pad.axes.map(({ isDrifting }) => isDrifting)]).toEqual([0, [true, undefined]]);
    expect(moved(pad, 20_000, 10_000)).toEqual({
      axes: AT_REST.axes.with(0, { code: 0, value: 20_000, range: 65_535 }),
      inputAtMs: 10_000,
    });
  });

  test('a stick that is stuck at its edge counts once, and the D-pad counts', () => {
    expect(moved(moved(AT_REST, 32_767, 1), 32_000, 2).inputAtMs).toBe(1);
    expect(moved(AT_REST, -1, 3, 16).inputAtMs).toBe(3);
  });

  test('its input restarts each countdown from that moment, and undoes those that had ended', () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    vi.advanceTimersByTime(1000);
    const told: string[] = [];
    let press = () => {};
    const idleness = new GamepadIdleness(
      (event) => 'id' in event && told.push(`${event.type} ${event.id}`),
      (onInput) => {
        press = () => onInput('pad', monotonicUs() / 1000);
        return { setWanted() {}, catchUp() {} };
      },
    );
    const after = (ms: number) => vi.advanceTimersByTime(ms) && told.splice(0);
    idleness.follow(
      [
        { id: 'dim', ms: 100, ignoreInhibitors: false },
        { id: 'lock', ms: 200, ignoreInhibitors: false },
      ],
      true,
      '',
    );
    idleness.onReport('idled', 'dim');
    expect(after(50)).toEqual(['idled dim']);
    press();
    expect(after(50)).toEqual(['resumed dim']);
    idleness.onReport('idled', 'lock');
    expect([after(49), after(1), after(99), after(1)]).toEqual([[], ['idled dim'], [], ['idled lock']]);
    press();
    idleness.onReport('resumed', 'lock');
    expect(after(1000)).toEqual(['resumed dim', 'resumed lock', 'resumed lock', 'idled dim']);
  });
});

const DISCHARGING = { type: 'Battery', status: 'Discharging' };

test.each([
  ['nothing', [], false, false],
  ['a battery alone', [DISCHARGING], true, true],
  ['a battery beside a USB charger', [DISCHARGING, { type: 'USB', online: 2 }], true, false],
  [
    'two batteries, unplugged',
    [{ type: 'Battery', status: 'Full' }, DISCHARGING, { type: 'Mains', online: 0 }],
    true,
    true,
  ],
  ['an empty bay', [{ ...DISCHARGING, present: 0 }], false, false],
  [
    'a gamepad and an unused port',
    [
      { ...DISCHARGING, scope: 'Device' },
      { type: 'USB', online: 0 },
    ],
    false,
    false,
  ],
  ['a battery and a charging stylus', [DISCHARGING, { type: 'USB', online: 1, scope: 'Device' }], true, true],
])('power supplies: %s', (_, supplies, ...expected) => {
  const folder = mkdtempSync(join(tmpdir(), 'supplies-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [at, attributes] of supplies.entries()) {
    mkdirSync(join(folder, `${at}`));
    for (const [name, value] of Object.entries(attributes))
      writeFileSync(join(folder, `${at}`, name), `${value}\n`);
  }
  expect([hasBattery(folder), isOnBattery(folder)]).toEqual(expected);
});
