import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { createCommandRunner, type Shelter } from '../../src/adapters/commands/runner.ts';
import { commandEnvironment } from '../../src/adapters/compositor/environment.ts';
import { log } from '../../src/common/log.ts';

const PATIENT = { runMs: 20_000, questionMs: 20_000, handOverMs: 20_000, shelterMs: 20_000, copies: 8 };
const SOON = { timeout: 10_000 };
let home: string;
let warnings: string[];

beforeEach(() => {
  home = mkdtempSync(join(tmpdir(), 'commands-'));
  warnings = [];
  vi.spyOn(log, 'warn').mockImplementation((line) => void warnings.push(String(line)));
});
afterEach(() => rmSync(home, { recursive: true }));

const read = (file: string) => (existsSync(join(home, file)) ? readFileSync(join(home, file), 'utf8') : '');
const touch = (file: string) => writeFileSync(join(home, file), '');
/** It also ends with the test's folder, so that no process is left behind. */
const until = (file: string) => `until [ -e ${file} ] || [ ! -e ${home} ]; do sleep 0.02; done`;

function isRunning(pid: string) {
  try {
    return !readFileSync(`/proc/${Number(pid)}/stat`, 'utf8').includes(') Z ');
  } catch {
    return false;
  }
}

function runner(
  limits = {},
  env = {},
  shelter: Shelter = async () => {},
  mayOwnLock = (_: number[]) => false,
) {
  const commands = createCommandRunner(
    () => ({ PATH: process.env.PATH, HOME: home, ...env }),
    (_name, failure) => failure && warnings.push(failure),
    shelter,
    mayOwnLock,
    {
      ...PATIENT,
      ...limits,
    },
  );
  const run = (name: string, command: string, isQuestion = false) =>
    new Promise<boolean>((done) => commands.run({ name, command, reason: 'idle', isQuestion }, done));
  return { run, idle: commands.idle };
}

describe('running a command', { timeout: 30_000 }, () => {
  test('it runs in the home folder, knows the reason, and success is not logged', async () => {
    await runner().run('on_lock', 'echo "$SCREENLOCK_REASON" > out; echo chatter');
    expect(read('out')).toBe('idle\n');
    expect(warnings).toEqual([]);
  });

  test('one that may hold the lock is left running at the limit, whichever of its processes that is', async () => {
    const { run } = runner({ runMs: 50 }, {}, undefined, (pids) => {
      while (read('locker') === '');
      return pids.includes(Number(read('locker')));
    });
    await run(
      'on_sleep',
      `(sh -c 'echo $$ >locker; ${until('unlock')}' &); ${until('unlock')}; echo done >after`,
    );
    expect([isRunning(read('locker')), warnings]).toEqual([true, []]);
    touch('unlock');
    await vi.waitFor(() => expect(read('after')).toBe('done\n'), SOON);
  });

  test('a failure is logged with its status and the end of a flood of output', async () => {
    await runner().run('on_lock', 'seq 1000000; echo no such device >&2; exit 3');
    expect(warnings).toEqual([expect.stringMatching(/^on_lock exited with status 3: .*no such device$/s)]);
    expect(warnings[0].length).toBeLessThan(1000);
  });

  test('a command that cannot be started is logged and counts as done', async () => {
    const { run } = runner();
    await run('on_lock', 'echo \0');
    await run('on_wake', `: ${'x'.repeat(200_000)}`);
    expect(warnings).toEqual([
      expect.stringContaining('on_lock could not start'),
      expect.stringContaining('on_wake could not start'),
    ]);
  });

  test('it still runs where there is no tail to read its output', async () => {
    await runner({}, { PATH: '/nonexistent' }).run('on_lock', 'echo chatter; echo ran > out');
    expect(read('out')).toBe('ran\n');
  });

  test('one that hangs is killed with its children, even if they ignore SIGTERM', async () => {
    await runner({ runMs: 3000 }).run('on_lock', "trap '' TERM; sleep 600 & echo $! > pid; echo stuck; wait");
    expect(warnings).toEqual([
      expect.stringContaining('on_lock is still running after 3 s'),
      expect.stringContaining('on_lock was ended by SIGKILL'),
    ]);
    await expect.poll(() => isRunning(read('pid')), SOON).toBe(false);
  });

  test('a program left in the background outlives the limit and can go on printing', async () => {
    const { run } = runner({ runMs: 3000 });
    await run('on_unlock', `(${until('go')}; seq 100000 && echo alive > out) &`);
    await run('on_lock', 'sleep 600');
    touch('go');
    await expect.poll(() => read('out'), SOON).toBe('alive\n');
  });

  test('a hook that piles up is skipped, and others still run', async () => {
    const { run, idle } = runner({ copies: 2 });
    const hook = () => run('on_lock', `${until('go')}; echo lock >> out`);
    await Promise.race([hook(), hook(), hook()]);
    await run('on_unlock', 'echo unlock >> out');
    touch('go');
    await idle(20_000);
    expect(read('out')).toBe('unlock\nlock\nlock\n');
    expect(warnings).toEqual([expect.stringContaining('Skipping on_lock')]);
  });

  test('waiting for all commands gives up at the limit', async () => {
    const { run, idle } = runner();
    const done = run('on_lock', `${until('go')}; echo late > out`);
    await idle(50);
    expect(read('out')).toBe('');
    touch('go');
    await done;
  });
});

describe('the shelter', { timeout: 30_000 }, () => {
  test('gets the shell and its reader before the command begins, and no question', async () => {
    const asked: { pids: number[]; done(): void }[] = [];
    const { run } = runner({}, {}, (_name, pids) => new Promise((done) => asked.push({ pids, done })));
    const hook = run('on_lock', 'echo $$ $0 $# $(readlink /proc/$$/fd/0) > out');
    expect(await run('unless', 'true', true)).toBe(true);
    expect([asked.length, read('out')]).toEqual([1, '']);
    const [shell, reader] = asked[0].pids;
    expect(readFileSync(`/proc/${reader}/comm`, 'utf8')).toBe('tail\n');
    asked[0].done();
    await hook;
    expect(read('out')).toBe(`${shell} /bin/sh 0 /dev/null\n`);
  });

  test.for<[string, Shelter]>([
    ['fails', () => Promise.reject(new Error('no bus'))],
    ['hangs', () => new Promise(() => {})],
  ])('is done without if it %s', async ([, shelter]) => {
    expect(await runner({ shelterMs: 50 }, {}, shelter).run('on_lock', 'echo ran > out')).toBe(true);
    expect([read('out'), warnings]).toEqual(['ran\n', []]);
  });
});

describe('a timed action and its undoing', { timeout: 30_000 }, () => {
  test('run in turn, without holding up another action', async () => {
    const { run, idle } = runner();
    run('idle_1_command', `${until('go')}; echo dim >> out`);
    run('idle_1_resume', 'echo undim >> out');
    await run('idle_2_resume', 'echo other >> out');
    touch('go');
    await idle(20_000);
    expect(read('out')).toBe('other\ndim\nundim\n');
  });

  test('a command that goes on is stopped before it is undone', async () => {
    const { run } = runner({ handOverMs: 50 });
    run('idle_1_command', 'echo $$ > pid; sleep 600');
    await expect.poll(() => read('pid'), SOON).not.toBe('');
    await run('idle_1_resume', 'kill -0 "$(cat pid)" 2>/dev/null || echo gone > out');
    expect(read('out')).toBe('gone\n');
    expect(warnings[0]).toContain('idle_1_command is still running while idle_1_resume is due');
  });
});

describe('the environment of commands', () => {
  async function compositor(env = {}) {
    const child = spawn('/bin/sleep', ['600'], { env });
    onTestFinished(() => void child.kill());
    await once(child, 'spawn');
    return { pid: child.pid as number, name: 'sway', display: 'wayland-7' };
  }

  test("has the login's variables and PATH, and none of the service's own", async () => {
    const found = await compositor({
      PATH: '/opt/mine:.',
      THEME: 'dark',
      XDG_SESSION_ID: '9',
      DISPLAY: ':5',
    });
    const service = { NOTIFY_SOCKET: 'x', WATCHDOG_USEC: '1', JOURNAL_STREAM: '1', UV_THREADPOOL_SIZE: '1' };
    const own = { HOME: '/home/a', PATH: '/usr/bin', XDG_RUNTIME_DIR: home, XDG_SESSION_ID: '2' };
    expect(commandEnvironment(found, { ...service, ...own, WAYLAND_DISPLAY: 'wayland-0' })).toEqual({
      HOME: '/home/a',
      PATH: '/opt/mine:/home/a/.local/bin:/usr/bin:/usr/local/bin:/bin',
      THEME: 'dark',
      WAYLAND_DISPLAY: 'wayland-7',
      XDG_RUNTIME_DIR: home,
      XDG_SESSION_ID: '9',
    });
  });

  test('has nothing that a nested compositor exported', async () => {
    touch('nested.sock');
    const exported = { DISPLAY: ':1', SWAYSOCK: join(home, 'nested.sock'), XDG_CURRENT_DESKTOP: 'sway' };
    const found = { ...(await compositor({ XDG_CURRENT_DESKTOP: 'labwc' })), name: 'labwc' };
    const under = (WAYLAND_DISPLAY: string) =>
      commandEnvironment(found, { ...exported, XDG_RUNTIME_DIR: home, WAYLAND_DISPLAY });
    expect(under(found.display)).toMatchObject(exported);
    const { DISPLAY, SWAYSOCK, XDG_CURRENT_DESKTOP } = under('wayland-8');
    expect([DISPLAY, SWAYSOCK, XDG_CURRENT_DESKTOP]).toEqual([undefined, undefined, 'labwc']);
  });

  test("names this compositor's sockets, not those left by an earlier one", async () => {
    const found = await compositor();
    const [sway, niri] = [
      `sway-ipc.${process.getuid?.()}.${found.pid}.sock`,
      `niri.wayland-7.${found.pid}.sock`,
    ];
    for (const file of [sway, niri, 'stale.sock']) touch(file);
    for (const [instance, pid] of Object.entries({ earlier: 1, present: found.pid })) {
      mkdirSync(join(home, 'hypr', instance), { recursive: true });
      writeFileSync(join(home, 'hypr', instance, 'hyprland.lock'), `${pid}\nwayland-7\n`);
    }
    const env = commandEnvironment(found, {
      XDG_RUNTIME_DIR: home,
      SWAYSOCK: join(home, 'stale.sock'),
      WAYFIRE_SOCKET: join(home, 'gone.sock'),
      HYPRLAND_INSTANCE_SIGNATURE: 'earlier',
    });
    expect(env).toMatchObject({
      SWAYSOCK: join(home, sway),
      NIRI_SOCKET: join(home, niri),
      HYPRLAND_INSTANCE_SIGNATURE: 'present',
    });
    expect(env).not.toHaveProperty('WAYFIRE_SOCKET');
  });
});
