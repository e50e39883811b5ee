import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, type TestContext, test, vi } from 'vitest';
import { DEFAULTS } from '../../../src/config/schema.ts';
import { type Config, QUIET_MS, type WatchOptions, watchConfig } from '../../../src/config/watch.ts';
import { general, integration, newHome, put } from './helpers.ts';

const logged = vi.hoisted((): string[] => []);
vi.mock('../../../src/common/log.ts', () => {
  const record = (...args) => logged.push(args.at(-1));
  return { log: { info: record, warn: record } };
});

const PATIENCE = { timeout: 15_000, interval: 20 };
const timeout = (seconds: number | string) => general(`idle_lock_timeout = ${seconds}`);
const untilLogged = (text: string) => vi.waitFor(() => expect(logged.join('\n')).toContain(text), PATIENCE);

function setUp({ onTestFinished }: TestContext) {
  const home = newHome(onTestFinished);
  const changes: Config[] = [];
  const timeouts = () => changes.map(({ settings }) => settings.idle_lock_timeout);
  return {
    ...home,
    changes,
    /** Waits until exactly these timeouts have been announced, so a passing state in between fails. */
    announced: (...seconds: number[]) => vi.waitFor(() => expect(timeouts()).toEqual(seconds), PATIENCE),
    start(options: Partial<WatchOptions> = {}) {
      const watch = watchConfig({ env: home.env, flags: { overrides: {} }, ...options }, (config) => {
        changes.push(config);
      });
      onTestFinished(() => watch.close());
      return watch;
    },
  };
}

function relink(target: string, path: string) {
  symlinkSync(target, `${path}.new`);
  renameSync(`${path}.new`, path);
}

describe.concurrent('live reload', { timeout: 30_000 }, () => {
  test.for(['config', 'wayfire'] as const)(
    'follows edits and renames of the %s file',
    async (which, context) => {
      const { start, announced, env, ...paths } = setUp(context);
      const section = which === 'config' ? general : integration;
      const file = put(paths[which], section('idle_lock_timeout = 10'));
      const watch = start({ env: { ...env, WAYFIRE_CONFIG_FILE: which === 'wayfire' ? file : '' } });
      expect(watch.current).toMatchObject({ file, settings: { idle_lock_timeout: 10 } });
      renameSync(put(`${file}.tmp`, section('idle_lock_timeout = 20')), file);
      await announced(20);
      put(file, section('idle_lock_timeout = 30'));
      await announced(20, 30);
      renameSync(file, `${file}~`);
      put(file, section('idle_lock_timeout = 40'));
      await announced(20, 30, 40);
      expect(watch.current.settings.idle_lock_timeout).toBe(40);
    },
  );

  test('finds a file created later with its folders, and again after the folder is swapped', async (context) => {
    const { start, announced, config, folder } = setUp(context);
    start();
    await untilLogged(`No config file at ${config}`);
    put(config, timeout(1));
    await announced(1);
    renameSync(folder, `${folder}.old`);
    put(config, timeout(2));
    await announced(1, 2);
    rmSync(folder, { recursive: true });
    put(config, timeout(3));
    await announced(1, 2, 3);
  });

  test('follows a chain of symlinks as each link is pointed elsewhere', async (context) => {
    const { start, announced, home, config, folder } = setUp(context);
    mkdirSync(folder, { recursive: true });
    put(`${home}/store/a/lock.ini`, timeout(1));
    symlinkSync('store/a', `${home}/profile`);
    symlinkSync('../../profile/lock.ini', config);
    start();
    renameSync(put(`${home}/store/new`, timeout(2)), `${home}/store/a/lock.ini`);
    await announced(2);
    put(`${home}/store/b/lock.ini`, timeout(3));
    relink('store/b', `${home}/profile`);
    await announced(2, 3);
    put(`${home}/store/b/lock.ini`, timeout(4));
    await announced(2, 3, 4);
    relink(`${home}/later/lock.ini`, config);
    await sleep(QUIET_MS.complete * 2);
    put(`${home}/later/lock.ini`, timeout(5));
    await announced(2, 3, 4, 5);
  });

  test('a slow save and a short absence change nothing on the way', async (context) => {
    const { start, announced, config } = setUp(context);
    put(config, timeout(300));
    start();
    for (const stage of [
      () => rmSync(config),
      () => put(config, ''),
      () => put(config, timeout(30).trim()),
    ]) {
      stage();
      await sleep(QUIET_MS.complete * 3);
    }
    appendFileSync(config, '1\n');
    await announced(301);
  });

  test('the first digit of a time typed into WCM is not applied, unless it stays', async (context) => {
    const { start, announced, env, wayfire } = setUp(context);
    const type = (text: string) => put(wayfire, integration(`idle_lock_timeout = ${text}`));
    type('300');
    start({ env: { ...env, WAYFIRE_CONFIG_FILE: wayfire } });
    type('1');
    await sleep(QUIET_MS.complete * 3);
    type('15m');
    await announced(900);
    type('5');
    await announced(900, 5);
  });

  test('a save that broke off for good changes nothing, and the next one applies', async (context) => {
    const { start, announced, config } = setUp(context);
    const whole = general('idle_lock_timeout = 300', 'lock_on_inactive = false');
    put(config, whole);
    start();
    put(config, whole.slice(0, whole.indexOf('00')));
    await untilLogged(`${config}: it was cut off`);
    put(config, timeout(301));
    await announced(301);
  });

  test('a changed step is announced and logged by name, without its command', async (context) => {
    const { start, announced, changes, config } = setUp(context);
    const step = (name: string, command: string) => `[Step ${name}]\ntimeout = 60\ncommand = ${command}\n`;
    put(config, step('same', 'a') + step('edited', 'b') + step('removed', 'c'));
    start();
    put(config, step('same', 'a') + step('edited', 'send hunter2') + step('added', 'd'));
    await announced(0);
    expect(changes[0]?.settings.steps.map(({ command }) => command)).toEqual(['a', 'send hunter2', 'd']);
    expect(logged).toContain('Config reloaded; changed: step "edited", step "added", step "removed"');
    expect(logged.join()).not.toContain('hunter2');
  });

  test("a save that broke off before a step's condition changes nothing", async (context) => {
    const { start, announced, changes, config } = setUp(context);
    const whole = '[Step nap]\naction = suspend\ntimeout = 600\nunless = busy\n';
    put(config, whole);
    start();
    put(config, whole.slice(0, whole.indexOf('00')));
    await untilLogged(`${config}: it was cut off`);
    put(config, whole.replace('600', '601'));
    await announced(0);
    expect(changes[0]?.settings.steps).toMatchObject([{ timeout: 601, unless: 'busy' }]);
  });

  test('a file that stays away means the defaults', async (context) => {
    const { start, announced, changes, config } = setUp(context);
    put(config, timeout(300));
    start();
    rmSync(config);
    await announced(0);
    expect(changes[0]?.settings).toEqual(DEFAULTS);
  });

  test('a bad value is logged and keeps its last good one, while the rest applies', async (context) => {
    const { start, announced, changes, config } = setUp(context);
    put(config, timeout(60));
    start();
    put(config, `${timeout('soon')}allow_unlock = true\n`);
    await announced(60);
    expect(changes[0]?.settings.allow_unlock).toBe(true);
    await untilLogged(`${config}:2: idle_lock_timeout: "soon" is not valid`);
    put(config, timeout('later'));
    await announced(60, 60);
    expect(changes[1]?.settings.allow_unlock).toBe(false);
  });

  test('a FIFO or an oversized file in its place changes nothing', async (context) => {
    const { start, announced, config } = setUp(context);
    put(config, timeout(60));
    const watch = start();
    put(config, timeout(5).padEnd(2_000_000, '#'));
    watch.reload();
    await untilLogged(`${config}: cannot read the file: it is too large`);
    rmSync(config);
    execFileSync('mkfifo', [config]);
    watch.reload();
    renameSync(put(`${config}.tmp`, timeout(61)), config);
    await announced(60, 60, 61);
  });

  test('flags still win, and an edit without effect is not announced', async (context) => {
    const { start, announced, changes, config } = setUp(context);
    put(config, timeout(1));
    start({ flags: { overrides: { idle_lock_timeout: 9 } } });
    put(config, `${timeout(2)}barrier = 1\n`);
    await untilLogged(`${config}:3: unknown key`);
    put(config, `${timeout(2)}idle_warning = 1\n`);
    await announced(9);
    expect(changes[0]?.settings.idle_warning).toBe(1);
  });

  test('follows system defaults', async (context) => {
    const { start, announced, system } = setUp(context);
    start();
    put(system('site'), timeout(7));
    await announced(7);
  });

  test('moves between wayfire.ini and config.ini when the switch file says so', async (context) => {
    const { start, announced, changes, env, config, wayfire, switchFile } = setUp(context);
    put(config, timeout(1));
    put(wayfire, integration('idle_lock_timeout = 2'));
    start({ env: { ...env, WAYFIRE_CONFIG_FILE: wayfire } });
    await untilLogged(`${config} is ignored`);
    put(switchFile, '[compositor_integration]\nwayfire = false\n');
    await announced(1);
    expect(changes[0]?.file).toBe(config);
  });
});
