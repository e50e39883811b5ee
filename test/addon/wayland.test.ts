// The real addon against a scripted compositor. The desktop tests cover what sway and labwc can show.
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, onTestFinished, test } from 'vitest';
import { connectWayland, type WaylandHandlers } from '../../src/adapters/compositor/wayland.ts';
import { addon } from '../../src/adapters/native/addon.ts';
import { FakeCompositor } from './fake-compositor.ts';

const NOTIFIER = 'ext_idle_notifier_v1';
const [IDLED, RESUMED] = [0, 1];
const [GET_IDLE, GET_INPUT_IDLE] = [1, 2];

let folder: string;
let compositor: FakeCompositor;
let heard: string[];

beforeEach(async () => {
  folder = mkdtempSync(join(tmpdir(), 'wayland-'));
  heard = [];
  compositor = new FakeCompositor();
  await compositor.listen(join(folder, 'display'));
});

afterEach(() => {
  compositor.close();
  rmSync(folder, { recursive: true });
});

function connect(handlers: WaylandHandlers = {}) {
  return connectWayland(join(folder, 'display'), {
    idled: (id) => heard.push(`idled ${id}`),
    resumed: (id) => heard.push(`resumed ${id}`),
    lockState: (locked) => heard.push(`locked ${locked}`),
    ...handlers,
  });
}

const watch = (id: string, ms = 1000, ignoreInhibitors = false) => ({ id, ms, ignoreInhibitors });

function notifications() {
  return compositor.requests
    .filter(({ target }) => target === NOTIFIER)
    .map(({ opcode, args: [object = 0, ms] }) => ({ opcode, object, ms }));
}

function tell(index: number, opcode: number) {
  compositor.send(notifications()[index]?.object ?? 0, opcode);
}

test.for([
  [1, GET_IDLE],
  [2, GET_INPUT_IDLE],
  [9, GET_INPUT_IDLE],
])('version %i of the idle notifier gets only requests that it knows', async ([version = 0, opcode]) => {
  compositor.offer('wl_seat', 9);
  compositor.offer(NOTIFIER, version);
  const wayland = await connect();
  wayland.setIdleWatches([watch('lock', 2 ** 40), watch('limit', -5, true)]);
  await wayland.sync();
  expect([wayland.version(NOTIFIER), wayland.version('absent')]).toEqual([version, 0]);
  expect(notifications()).toMatchObject([
    { opcode: GET_IDLE, ms: 2 ** 31 - 1 },
    { opcode, ms: 0 },
  ]);
});

test('a kept watch keeps counting, and a dropped one is silent even if its event was under way', async () => {
  compositor.offer('wl_seat', 1);
  compositor.offer(NOTIFIER, 1);
  const wayland = await connect({
    idled(id) {
      heard.push(id);
      wayland.setIdleWatches([watch('kept')]);
      wayland.setIdleWatches([watch('kept'), watch('dropped')]);
    },
  });
  wayland.setIdleWatches([watch('kept'), watch('dropped')]);
  await wayland.sync();
  tell(0, IDLED);
  tell(1, IDLED);
  await wayland.sync();
  expect(heard).toEqual(['kept']);
  expect(notifications()).toHaveLength(3);
});

test('watches wait for a late seat, and move on when it goes', async () => {
  compositor.offer(NOTIFIER, 1);
  const wayland = await connect();
  wayland.setIdleWatches([watch('lock')]);
  await wayland.sync();
  expect(notifications()).toEqual([]);

  const seat = compositor.offer('wl_seat', 1);
  compositor.offer('wl_seat', 1);
  await wayland.sync();
  tell(0, IDLED);
  compositor.withdraw(seat);
  await wayland.sync();
  tell(1, IDLED);
  tell(1, RESUMED);
  await wayland.sync();
  expect(heard).toEqual(['idled lock', 'resumed lock', 'idled lock', 'resumed lock']);
});

test("Hyprland's lock notifier is followed", async () => {
  compositor.offer('hyprland_lock_notifier_v1', 1);
  const wayland = await connect();
  await wayland.sync();
  const [notification = 0] = compositor.requests[0]?.args ?? [];
  compositor.send(notification, 0);
  compositor.send(notification, 1);
  await wayland.sync();
  expect(heard).toEqual(['locked true', 'locked false']);
});

test('a compositor that exits is reported once, and leaves no call hanging', async () => {
  const wayland = await connect({ closed: (why) => heard.push(why) });
  compositor.close();
  await wayland.sync();
  wayland.setIdleWatches([watch('lock')]);
  wayland.powerControls.set(true);
  wayland.setDimmed(true);
  await wayland.sync();
  expect(heard).toEqual(['the compositor closed the connection']);
});

test('connecting fails if nobody listens, or if the listener hangs up', async () => {
  const path = join(folder, 'other');
  await expect(connectWayland(path, {})).rejects.toThrow(`${path}: No such file`);
  const server = createServer((socket) => socket.destroy());
  onTestFinished(() => void server.close());
  await once(server.listen(path), 'listening');
  await expect(connectWayland(path, {})).rejects.toThrow('closed the connection');
});

test('peerPid names the listener', () => {
  expect(addon().peerPid(join(folder, 'display'))).toBe(process.pid);
  expect(addon().peerPid(join(folder, 'nobody'))).toBeNull();
  expect(addon().peerPid(join(folder, 'x'.repeat(200)))).toBeNull();
});

test('an interface that comes or goes later is told, with its version already known', async () => {
  const LOCK = 'ext_session_lock_manager_v1';
  const wayland = await connect();
  wayland.onOffersChanged(() => heard.push(`version ${wayland.version(LOCK)}`));
  const name = compositor.offer(LOCK, 1);
  await wayland.sync();
  compositor.withdraw(name);
  await wayland.sync();
  expect(heard).toEqual(['version 1', 'version 0']);
  wayland.close();
});
