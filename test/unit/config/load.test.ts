import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { checkConfig } from '../../../src/cli/commands/check-config.ts';
import { MAX_FILE_BYTES, readIniValue } from '../../../src/config/file.ts';
import { loadConfig } from '../../../src/config/load.ts';
import { DEFAULTS } from '../../../src/config/schema.ts';
import { chooseSource, wayfireConfigFile } from '../../../src/config/source.ts';
import { STARTER_CONFIG } from '../../../src/config/starter.ts';
import { general, integration, newHome, put } from './helpers.ts';

describe('loading', () => {
  test('no file means the defaults, and is a problem only if it was named', () => {
    const { env, config } = newHome();
    expect(loadConfig({ env })).toMatchObject({ file: config, settings: DEFAULTS, problems: [] });
    expect(loadConfig({ env, configFile: config }).problems).toEqual([
      {
        file: config,
        line: 0,
        message: 'cannot read the file: it does not exist',
        consequence: 'The config is ignored',
      },
    ]);
  });

  test('flags beat the user, who beats the system folders in their order', () => {
    const { env, config, system } = newHome();
    put(system('vendor'), general('idle_warning=1', 'inhibit_limit=1', 'on_lock=a', 'on_wake=a'));
    put(system('site'), general('inhibit_limit=2', 'screen_off_timeout=2'));
    put(config, general('screen_off_timeout=3', 'idle_lock_timeout=3', 'on_lock=', 'on_wake=""'));
    expect(loadConfig({ env, overrides: { idle_lock_timeout: 4 } }).settings).toEqual({
      ...DEFAULTS,
      idle_warning: 1,
      inhibit_limit: 2,
      screen_off_timeout: 3,
      idle_lock_timeout: 4,
      idle_lock_timeout_on_battery: 4,
      on_lock: 'a',
    });
  });

  test('a battery timeout of 0 means never, not "the same"', () => {
    const { env, config } = newHome();
    put(config, general('idle_lock_timeout=60', 'idle_lock_timeout_on_battery=0'));
    expect(loadConfig({ env }).settings.idle_lock_timeout_on_battery).toBe(0);
  });

  test('half a timed action gets a note', () => {
    const { env, config } = newHome();
    put(config, general('idle_1_command=a', 'idle_2_resume=b', 'idle_3_timeout=1', 'idle_3_command=c'));
    expect(loadConfig({ env }).notes).toEqual([
      'idle_1_command never runs, because idle_1_timeout is 0',
      'idle_2_resume never runs, because idle_2_command is empty',
    ]);
  });

  const marked = `\ufeff${general('on_lock = é')}`.replaceAll('\n', '\r\n');
  test.each([
    ['UTF-8 with a BOM', Buffer.from(marked)],
    [
      'Latin-1 in a comment',
      Buffer.concat([Buffer.from('# caf\xe9\n', 'latin1'), Buffer.from(general('on_lock = é'))]),
    ],
    ['UTF-16LE', Buffer.from(marked, 'utf16le')],
    ['UTF-16BE', Buffer.from(marked, 'utf16le').swap16()],
    [
      'exactly 1 MiB',
      Buffer.concat([Buffer.from(marked), Buffer.alloc(MAX_FILE_BYTES, '#')], MAX_FILE_BYTES),
    ],
  ])('reads a file of %s', (_name, bytes) => {
    const { env, config } = newHome();
    put(config, bytes);
    expect(loadConfig({ env })).toMatchObject({ settings: { on_lock: 'é' }, problems: [] });
  });

  test.each([
    ['over 1 MiB', (path: string) => put(path, '#'.repeat(MAX_FILE_BYTES + 1)), 'the limit is 1 MiB'],
    ['a FIFO', (path: string) => execFileSync('mkfifo', [path]), 'not a regular file'],
    ['a folder', (path: string) => mkdirSync(path), 'not a regular file'],
    ['a device', (path: string) => symlinkSync('/dev/zero', path), 'not a regular file'],
    ['a symlink loop', (path: string) => symlinkSync(path, path), 'too many symbolic links'],
  ])('refuses a file that is %s', (_name, create, reason) => {
    const { env, folder, config } = newHome();
    mkdirSync(folder, { recursive: true });
    create(config);
    expect(loadConfig({ env })).toMatchObject({
      settings: DEFAULTS,
      problems: [{ file: config, line: 0, message: expect.stringContaining(reason) }],
    });
  });

  test.each([
    [[], [[2, expect.stringContaining('needs backend_command')]]],
    [['backend_command = x', 'backend_args = -f'], []],
    [['backend_command = x', 'backend_args = --fd={ready_fd}'], []],
  ])('backend = custom with %j', (lines, expected) => {
    const { env, config } = newHome();
    put(config, general('backend = custom', ...lines));
    expect(loadConfig({ env }).problems.map(({ line, message }) => [line, message])).toEqual(expected);
  });

  test("looks a value up in another program's file", () => {
    const file = put(`${newHome().home}/gtklock.ini`, '[main]\nlock-command=a #1\n[other]\nlock-command=b\n');
    expect(readIniValue(file, 'keyfile', 'main', 'lock-command')).toBe('a #1');
    expect(readIniValue(`${file}.gone`, 'keyfile', 'main', 'lock-command')).toBeUndefined();
  });
});

describe('with WAYFIRE_CONFIG_FILE set', () => {
  test.each([
    { compositor: 'wayfire', hasConfig: true, says: '', uses: 'wayfire' },
    { compositor: '.wayfire-wrappe', hasConfig: true, says: '', uses: 'wayfire' },
    { compositor: '', hasConfig: true, says: '', uses: 'wayfire' },
    { compositor: 'sway', hasConfig: false, says: '', uses: 'wayfire' },
    { compositor: 'sway', hasConfig: true, says: '', uses: 'config' },
    { compositor: 'wayfire', hasConfig: false, says: 'wayfire = false', uses: 'config' },
    { compositor: 'wayfire', hasConfig: true, says: 'Wayfire = No # mine', uses: 'config' },
    { compositor: 'wayfire', hasConfig: true, says: 'wayfire = true', uses: 'wayfire' },
  ] as const)('%j', ({ compositor, hasConfig, says, uses }) => {
    const home = newHome();
    if (hasConfig) put(home.config, general());
    if (says) put(home.switchFile, `[compositor_integration]\n${says}\n`);
    const env = { ...home.env, WAYFIRE_CONFIG_FILE: home.wayfire };
    const { file, notes } = chooseSource({ env, compositor: { name: compositor, cwd: '/' } });
    const ignored = uses === 'config' ? [home.wayfire] : hasConfig ? [home.config] : [];
    expect(file).toBe(home[uses]);
    expect(notes).toEqual(ignored.map((other) => expect.stringContaining(`${other} is ignored`)));
  });

  test("a relative path starts in the compositor's folder, and --config beats it", () => {
    const env = { ...newHome().env, WAYFIRE_CONFIG_FILE: 'my.ini' };
    expect(chooseSource({ env, compositor: { name: 'wayfire', cwd: '/srv' } }).file).toBe('/srv/my.ini');
    expect(chooseSource({ env, configFile: '/a.ini' })).toMatchObject({ file: '/a.ini', dialect: 'keyfile' });
  });
});

test.each([
  { compositor: 'wayfire', isHandedOver: false, without: 'wayfire', edited: 'config' },
  { compositor: 'wayfire', isHandedOver: true, without: 'wayfire', edited: 'wayfire' },
  { compositor: 'sway', isHandedOver: true, without: 'wayfire', edited: 'config' },
  { compositor: 'sway', isHandedOver: false, without: 'config', edited: 'config' },
] as const)('the starter config changes nothing until it is edited: %j', (row) => {
  const home = newHome();
  const env = { ...home.env, ...(row.isHandedOver && { WAYFIRE_CONFIG_FILE: home.wayfire }) };
  const load = () => loadConfig({ env, compositor: { name: row.compositor, cwd: '/' } });
  const { layers: _, ...before } = load();
  expect(before.file).toBe(home[row.without]);
  put(home.config, STARTER_CONFIG);
  expect(load()).toMatchObject(before);
  put(home.config, STARTER_CONFIG.replace(/^#(?=\w)/gm, ''));
  expect(load()).toMatchObject({ file: home[row.edited], problems: [] });
});

describe('check-config', () => {
  function check(name: string, text: string, options: { json: boolean; wayfire: boolean }) {
    const { home, env } = newHome();
    vi.stubEnv('XDG_CONFIG_DIRS', env.XDG_CONFIG_DIRS);
    const print = vi.spyOn(console, 'log').mockImplementation(() => {});
    onTestFinished(() => void vi.unstubAllEnvs().restoreAllMocks());
    const file = put(`${home}/${name}`, text);
    return { file, code: checkConfig({ file, ...options }), output: print.mock.calls.join('\n') };
  }

  test.each([
    ['wayfire.ini', false],
    ['other.ini', true],
  ])('reads %s as a Wayfire file', (name, wayfire) => {
    const { file, code, output } = check(name, integration('idle_warning = 1m'), { json: true, wayfire });
    expect(JSON.parse(output)).toMatchObject({
      file,
      settings: { ...DEFAULTS, idle_warning: 60 },
      problems: [],
    });
    expect(code).toBe(0);
  });

  test('shows the steps in force, as text and as JSON', () => {
    const text = '[Step nap]\ntimeout_on_battery = 10m\naction = suspend\n';
    const shown = [
      'timeout = never',
      'timeout_on_battery = 600',
      'action = suspend',
      'inhibitors = all',
      'retry = 30',
    ];
    expect(check('config.ini', text, { json: false, wayfire: false }).output).toContain(
      `\n[Step nap]\n  ${shown.join('\n  ')}\n\nNo problems.`,
    );
    vi.restoreAllMocks();
    const { settings } = JSON.parse(check('config.ini', text, { json: true, wayfire: false }).output);
    expect(settings.steps).toMatchObject([{ name: 'nap', timeout: 0, timeout_when_locked: null }]);
  });

  test('fails on a problem, still shows the settings, and keeps escape codes off the terminal', () => {
    const text = general('on_lock = \x1b[2Jx', 'backend = nope');
    const { file, code, output } = check('config.ini', text, { json: false, wayfire: false });
    expect(output).toContain(`${file}:3: backend: "nope" is not valid`);
    expect(output).toContain('backend = auto');
    expect(output).not.toContain('\x1b');
    expect(code).toBe(1);
  });
});

test('without the variable, wayfire.ini is where this release of Wayfire seeks it', () => {
  const { home, env, wayfire } = newHome();
  expect(wayfireConfigFile({ env })).toBe(wayfire);
  const newer = put(`${home}/.config/wayfire/wayfire.ini`, '');
  const files = [undefined, '0.9.0', '0.10.1'].map((wayfireRelease) =>
    wayfireConfigFile({ env, wayfireRelease }),
  );
  expect(files).toEqual([newer, wayfire, newer]);
});
