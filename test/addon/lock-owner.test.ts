// The search for a lock's holder, against real processes that only bear the names and hold the connections.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { release, tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { kernelTellsExit } from '../../src/adapters/lock-owner/ending.ts';
import { LockOwnerWatch } from '../../src/adapters/lock-owner/watch.ts';
import { identify, sendSignal } from '../../src/adapters/system/processes.ts';
import { log } from '../../src/common/log.ts';
import type { Event } from '../../src/core/events.ts';

let folder: string;
let heard: Event[];
let watch: LockOwnerWatch;
const debug = vi.spyOn(log, 'debug');

beforeEach(async () => {
  folder = mkdtempSync(join(tmpdir(), 'holders-'));
  heard = [];
  debug.mockClear();
  for (const name of ['display', 'other']) {
    const server = createServer((client) => client.resume()).listen(join(folder, name));
    onTestFinished(() => void server.close());
    await once(server, 'listening');
  }
  const socket = join(folder, 'link');
  symlinkSync('display', socket);
  const compositor = { pid: process.pid, start: 0, display: socket, socket, name: '', cwd: '' };
  watch = new LockOwnerWatch(compositor, (event) => heard.push(event));
});

afterEach(() => {
  watch.follow(null);
  rmSync(folder, { recursive: true });
});

async function client(name: string, { args = [] as string[], display = 'display', env = {} } = {}) {
  const child = spawn('python3', [join(import.meta.dirname, 'client.py'), name, ...args], {
    env: { ...process.env, ...env, DISPLAY_SOCKET: join(folder, display) },
    stdio: ['pipe', 'pipe', 'inherit'],
    detached: true,
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const answer = async () => Number((await lines.next()).value);
  const pid = await answer();
  onTestFinished(() => sendSignal(-pid, 'SIGKILL'));
  const run = (code: string) => void child.stdin.write(`${code}\n`);
  const ask = (code: string) => {
    run(code);
    return answer();
  };
  return { pid, run, ask };
}

const until = (check: () => void) => vi.waitFor(check, { timeout: 30_000, interval: 10 });
const logged = (text: string) => until(() => expect(debug.mock.calls.join('\n')).toContain(text));
const ended = (pid: number) => logged(`process ${pid}, has ended`);

async function event(count: number): Promise<Event | undefined> {
  await until(() => expect(heard.length).toBeGreaterThanOrEqual(count));
  return heard[count - 1];
}

async function expectFound(name: string | null, kind = 'locker') {
  watch.follow(7);
  expect(heard).toEqual([]);
  const owner = name && { name, kind };
  expect(await event(1)).toMatchObject({ type: 'lock-owner-found', search: 7, owner });
}

async function expectLost(how: string) {
  expect(await event(2)).toEqual({
    type: 'lock-owner-lost',
    search: 7,
    how: kernelTellsExit() ? how : 'unknown',
  });
}

test('the probe agrees with the version of the kernel', () => {
  const [major = 0, minor = 0] = release().split('.').map(Number);
  expect(kernelTellsExit()).toBe(major * 1000 + minor >= 6015);
});

test.for([
  ['os._exit(0)', 'success'],
  ['os._exit(1)', 'failure'],
  ['os.kill(os.getpid(), 9)', 'failure'],
] as const)('a locker beside a shell ends by %s, which is a %s', async ([code, how]) => {
  await client('qs');
  const locker = await client('.swaylock-wrapped');
  await expectFound('swaylock');
  locker.run(code);
  await expectLost(how);
});

test.for([
  ['SIGUSR1', 'success'],
  ['SIGKILL', 'failure'],
] as const)('a locker that is never reaped ends on %s with %s', async ([signal, how]) => {
  const parent = await client('launcher');
  const pid = await parent.ask('fork("rename(\'gtklock\')")');
  await expectFound('gtklock');
  sendSignal(pid, signal);
  await expectLost(how);
});

test('other compositors, helpers, our own runs and tools of a shell are no holders', async () => {
  await client('swaylock', { display: 'other' });
  await (await client('swaylock')).ask('connection.close(); say(0)');
  await (await client('screenlock-run')).ask('fork("rename(\'hyprlock\')")');
  await client('qs', { args: ['ipc', 'call', 'lock', 'lock'] });
  await client('quickshell', { env: { __QUICKSHELL_CRASH_DUMP_FD: '5' } });
  await expectFound(null);
});

test('a refused locker and a daemonizing parent end without ending the lock', async () => {
  const parent = await client('swaylock');
  const refused = await client('swaylock');
  await expectFound('swaylock');
  const daemon = await parent.ask('fork(); os._exit(0)');
  await ended(parent.pid);
  refused.run('os._exit(2)');
  await ended(refused.pid);
  expect(heard).toHaveLength(1);
  sendSignal(daemon, 'SIGUSR1');
  await expectLost('success');
});

test('a fork that outlives a killed locker does not turn its death into an unlock', async () => {
  const locker = await client('gtklock');
  const fork = await locker.ask('fork()');
  await expectFound('gtklock');
  sendSignal(locker.pid, 'SIGKILL');
  await ended(locker.pid);
  expect(heard).toHaveLength(1);
  sendSignal(fork, 'SIGUSR1');
  await expectLost('failure');
});

test('a young locker that is refused leaves the search to find the shell', async (context) => {
  context.skip(!kernelTellsExit(), 'this kernel does not tell a refusal from a death');
  await client('qs', { args: ['-p', '/usr/share/widget'] });
  await client('qs', { args: ['-p', '/usr/share/quickshell/dms'] });
  const refused = await client('swaylock');
  // However slow the machine, the locker counts as young and the answer waits.
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const processes = await import('../../src/adapters/system/processes.ts');
  const age = vi.spyOn(processes, 'ageMs').mockReturnValue(0);
  onTestFinished(() => age.mockRestore());
  watch.follow(7);
  vi.advanceTimersByTime(1);
  vi.useRealTimers();
  refused.run('os._exit(2)');
  expect(await event(1)).toMatchObject({ owner: { name: 'DankMaterialShell', kind: 'shell' } });
});

test('a shell that has a new connection under the same pid is lost', async () => {
  const shell = await client('qs');
  await expectFound('Quickshell', 'shell');
  await shell.ask('connection = connect(); say(0)');
  watch.lookAgain();
  expect(heard).toHaveLength(1);
  expect(await event(2)).toEqual({ type: 'lock-owner-lost', search: 7, how: 'failure' });
});

test.for([
  [1, 'failure'],
  [2, 'doubt'],
] as const)('the death of a shell with two connections, among %i, is a %s', async ([shells, how]) => {
  const shell = await client('qs');
  await shell.ask('second = connect(); say(0)');
  if (shells > 1) await client('qs');
  await expectFound('Quickshell', 'shell');
  sendSignal(shell.pid, 'SIGKILL');
  if (how === 'doubt') expect(await event(2)).toMatchObject({ how });
  else await expectLost(how);
});

test('a search that was given up says nothing more', async () => {
  const locker = await client('waylock');
  await expectFound('waylock');
  watch.follow(null);
  locker.run('os._exit(1)');
  await until(() => expect(identify(locker.pid)).toBeNull());
  watch.follow(8);
  expect(await event(2)).toEqual({ type: 'lock-owner-found', search: 8, owner: null });
});
