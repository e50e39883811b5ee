// The command line of the bundled program. None of this needs a bus.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { version } from '../../package.json';
import { controlPage } from '../../packaging/man-pages.ts';
import { waybarLine } from '../../src/adapters/control/waybar-line.ts';
import { statusTable } from '../../src/cli/commands/status.ts';
import { AUTOSTARTS, hyprlandSetUp } from '../../src/cli/doctor/autostart.ts';
import { buildProgram } from '../../src/cli/program.ts';
import { WAITING } from '../../src/daemon/status.ts';

const folder = mkdtempSync(join(tmpdir(), 'screenlockctl-'));
const { commands } = buildProgram();

beforeAll(() => void execFileSync(process.execPath, ['scripts/bundle.mjs', folder]));
afterAll(() => rmSync(folder, { recursive: true }));

function screenlockctl(...args: string[]) {
  const nowhere = `unix:path=${folder}/no-bus`;
  const env = { HOME: folder, DBUS_SESSION_BUS_ADDRESS: nowhere, DBUS_SYSTEM_BUS_ADDRESS: nowhere };
  return spawnSync(process.execPath, [join(folder, 'screenlockctl.cjs'), ...args], { env, encoding: 'utf8' });
}

test('--help names every command, and --version the version', () => {
  const { status, stdout } = screenlockctl('--help');
  expect(status).toBe(0);
  for (const name of 'install uninstall status lock pause resume run-step restart-locker doctor check-config import'.split(
    ' ',
  ))
    expect(stdout).toMatch(new RegExp(`^  ${name} `, 'm'));
  expect(screenlockctl('--version').stdout).toBe(`${version}\n`);
});

test.for(commands.map((command) => command.name()))('%s --help prints its usage and does nothing', (name) => {
  expect(screenlockctl(name, '--help')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(`^Usage: screenlockctl ${name} `),
    stderr: '',
  });
});

test.for([
  ['', 'Usage: screenlockctl'],
  ['unlock', "unknown command 'unlock'"],
  ['lock --wiat', 'Did you mean --wait?'],
  ['lock now', 'too many arguments'],
  ['pause soon', 'such as 90, 90s, 5m or 1h'],
  ['pause 0', 'from 1 second'],
  ['pause 9999h', 'to 24 days'],
  ['pause --toggle soon', 'such as 90, 90s, 5m or 1h'],
  ['run-step', "missing required argument 'NAME'"],
  ['status --json --waybar', 'cannot be used with'],
  ['restart-locker --backend xlock', 'swaylock, gtklock'],
])('"%s" is wrong usage', ([line = '', hint = '']) => {
  const args = line.split(' ').filter(Boolean);
  expect(screenlockctl(...args)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(hint),
  });
});

test('a missing bus is one line and no stack trace', () => {
  const stderr = expect.stringMatching(/^screenlockctl: .*cannot be reached.*\n$/);
  expect(screenlockctl('status')).toMatchObject({ status: 1, stdout: '', stderr });
});

test("the manual's table has each command with its options", () => {
  const manual = readFileSync('docs/screenlockctl.md', 'utf8');
  for (const command of commands) {
    const [, shown = ''] = new RegExp(`^\\| .*?\`(${command.name()}\\b[^\`]*)\``, 'm').exec(manual) ?? [];
    expect(shown.match(/^[a-z-]+|--[a-z-]+/g)).toEqual([
      command.name(),
      ...command.options.map(({ long }) => long),
    ]);
  }
});

test.for([AUTOSTARTS.niri, ...['hyprland.lua', 'hyprland.conf'].map(hyprlandSetUp)])(
  'install and the manual give the same key binding for $file',
  ({ key }) => {
    expect(readFileSync('docs/setup.md', 'utf8').split('\n')).toContain(key);
  },
);

test("an application's text is no markup in Waybar's tooltip", () => {
  const line = waybarLine({
    ...WAITING,
    inhibitors: [{ source: 'application', who: '<b>Tom', why: '& Jerry' }],
  });
  expect(JSON.parse(line).tooltip).toContain('&#60;b&#62;Tom: &#38; Jerry');
});

test('problems are rows of status and a class in Waybar', () => {
  const since = new Date(2026, 2, 2, 14, 10, 31).toISOString();
  const problem = {
    kind: 'command',
    subject: 'on_lock',
    message: 'on_lock failed',
    fix: 'Mend it.',
    since,
  } as const;
  const status = { ...WAITING, problems: [problem], last_failure: 'swaylock died', last_failure_at: since };
  expect(statusTable(status).split('\n').slice(-2)).toEqual([
    'Last failure: swaylock died (at 2026-03-02 14:10:31)',
    'Problem:      on_lock failed. Mend it.',
  ]);
  const fields = JSON.parse(waybarLine(status));
  expect(fields).toMatchObject({
    text: 'unlocked',
    alt: 'unlocked',
    class: ['unlocked', 'warning', 'idle-off'],
  });
});

const step = (name: string, action: string, [mains, battery = mains, locked = null], rest = {}) => ({
  name,
  action,
  timeout: mains,
  timeout_on_mains: mains,
  timeout_on_battery: battery,
  timeout_when_locked: locked,
  state: 'counting',
  held_by: [],
  ...rest,
});

test.for([
  [step('suspend', 'suspend', [0, 900], { held_by: ['mpv'] }), 'suspend: after 15 min on battery'],
  [step('nap', 'hibernate', [3600, 0]), 'nap: hibernate after 1 h on mains'],
  [step('keys', 'command', [90, 60], { state: 'done' }), 'keys: after 90 s, or 1 min on battery (done)'],
  [step('Dim', 'dim', [60, 60, 0]), 'Dim: after 1 min, but not while locked'],
  [step('screen_off_timeout', 'screen-off', [0, 0, 30]), 'screen-off: after 30 s once locked'],
  [step('spare', 'command', [0]), 'spare: never'],
  [
    step('idle_lock_timeout', 'lock', [60], { held_by: ['mpv (playing)'] }),
    'lock: waiting for mpv (playing)',
  ],
  [
    step('nap', 'suspend', [60], { held_by: ['a pause', 'cp blocks sleep (\x1b[2J)'] }),
    'nap: waiting for the pause to end, as cp blocks sleep ( [2J)',
  ],
])('status tells of a step as a person would: %$', ([each, text]) => {
  expect(statusTable({ ...WAITING, steps: [each] }).match(/(?<=^Step: +)\S.*/gm)).toEqual([text]);
});

test.for([
  [[step('a', 'lock', [60]), step('b', 'suspend', [60], { held_by: ['mpv'] })], 'unlocked', 100],
  [[step('a', 'lock', [60], { held_by: ['mpv'] }), step('b', 'lock', [90])], 'unlocked', 100],
  [[step('a', 'lock', [60], { held_by: ['mpv'] }), step('b', 'lock', [0, 90])], 'inhibited', 0],
  [[step('a', 'lock', [0, 60], { held_by: ['mpv'] })], 'unlocked', 0],
])('Waybar is told whether the screen will lock: %$', ([steps, alt, percentage]) => {
  const line = waybarLine({ ...WAITING, steps, idle_timeout: steps[0].timeout });
  expect(JSON.parse(line)).toMatchObject({ alt, percentage });
});

test("the man page's examples are command lines that the program takes", () => {
  const page = controlPage(buildProgram()).replaceAll('\\-', '-');
  const examples = page.split('.SH EXAMPLES')[1].match(/(?<=^\\fBscreenlockctl )[^&\\]+/gm);
  expect(examples.length).toBeGreaterThan(4);
  for (const example of examples) {
    const program = buildProgram();
    const ran = [];
    for (const command of program.commands) command.action(() => void ran.push(command.name()));
    program.parse(example.trim().split(' '), { from: 'user' });
    expect(ran).toEqual([example.split(' ')[0]]);
  }
});

test('the argument parser is not in the daemon, nor the logger in screenlockctl', () => {
  const holders = (text: string) =>
    readdirSync(folder).filter(
      (file) => file.endsWith('.cjs') && readFileSync(join(folder, file)).includes(text),
    );
  expect(holders('commander.unknownOption')).toEqual([expect.stringMatching(/^screenlockctl/)]);
  expect(holders('Too many messages')).toEqual(['daemon.cjs']);
});
