// What would work differently is said, and what does not is not.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { discover } from '../../../src/import/read/discovery.ts';
import { planFor } from '../../../src/import/translate/plan.ts';
import { put } from '../config/helpers.ts';
import { homeWith, imported, listener } from './helpers.ts';

const ONLY_SUMMARY = /^(The screen now also locks before sleep.*\n)?On mains/;

test('hypridle.conf takes in a file that hyprland.conf has taken in too', () => {
  const source = 'source = ~/.config/hypr/shared.conf\n';
  const { lines, stderr } = imported({
    '.config/hypr/hyprland.conf': `${source}exec-once = hypridle`,
    '.config/hypr/hypridle.conf': source + listener('$wait', '$curtain'),
    '.config/hypr/shared.conf': '$wait = 120\n$curtain = hyprlock -q',
  });
  expect(lines).toBe('backend = hyprlock | backend_args = -q | idle_lock_timeout = 2m');
  expect(stderr).toMatch(ONLY_SUMMARY);
});

test.for([
  ['start.sh', 'PATH=~/wrappers:$PATH swayidle timeout 9 swaylock'],
  ['start.sh', 'export PATH=~/wrappers:$PATH\nswayidle timeout 9 swaylock'],
  ['idle.service', '[Service]\nEnvironment=PATH=/opt/bin\nExecStart=swayidle timeout 9 swaylock'],
])('a PATH in %s gets a note: %j', ([file = '', text = '']) => {
  expect(imported({ [file]: text }).stderr).toContain('not carried over: the PATH');
});

test.for([
  ['start.sh', 'cd ~/pictures\nswayidle timeout 9 "swaylock -i sea.png"', 'the folder'],
  ['idle.service', '[Service]\nWorkingDirectory=/opt\nExecStart=swayidle timeout 9 ./lock', 'the folder'],
  ['start.sh', 'hide() { swaylock; }\nexport -f hide\nswayidle timeout 9 "bash -c hide"', 'the functions'],
])('what commands inherit from %s gets a note: %j', ([file = '', text = '', what]) => {
  expect(imported({ [file]: text }).stderr).toContain(`not carried over: ${what}`);
});

test("a program that only the running daemon's PATH finds gets a note", () => {
  const { home, env } = homeWith({ 'wrappers/swaylock': 'true' });
  const notesWith = (PATH: string | undefined): string[] => {
    const launch = { args: ['timeout', '9', 'swaylock'], place: { file: 'swayidle', line: 0 } };
    const found = discover(env, [
      { ...launch, program: 'swayidle', pid: 1, unit: '', env: { ...env, PATH } },
    ]);
    if (found) planFor(found.setUp, found.reading);
    return found?.reading.notes.map(({ message }) => message) ?? ['no set-up'];
  };
  expect(notesWith(join(home, 'wrappers'))).toEqual([expect.stringContaining(`${home}/wrappers/swaylock`)]);
  expect(notesWith(env.PATH)).toEqual([]);
});

test.for([
  ["timeout 9 'wlopm --off *'", 'a * without quotes'],
  ["timeout 9 swaylock lock 'killall -USR1 swayidle'", 'is about the old daemon'],
  ['-w timeout 9 swaylock timeout 20 nap', 'they now run while locked'],
  ["timeout 9 'systemd-run --on-active=30 swaylock'", 'is taken for the locker'],
  ["timeout 9 'C=123456; test -e a || swaylock -fc $C'", '$C is not set'],
  ["timeout 9 'fade && swaylock -fe --clock' lock 'swaylock -e'", 'not carried over: "--clock";'],
  ['timeout 9 \'swaymsg "exec swaylock, output * power off"\'', 'might not lock when idle'],
  ['timeout 9 \'swaymsg "output * power off; exec swaylock"\'', 'might not lock when idle'],
])('swayidle %s gets a note', ([args, note]) => {
  expect(imported({ 'start.sh': `swayidle ${args}` }).stderr).toContain(note);
});

test.for([
  "-w timeout 9 'swaylock -f' timeout 20 nap",
  'timeout 9 swaylock timeout 20 nap',
  'timeout 9 \'wlopm --off "*"\'',
  "timeout 9 'pgrep -x swaylock && nap' resume 'pidof swaylock && greet'",
  'after-resume "hyprctl dispatch global shell:lockFocus"',
])('swayidle %s needs no note', (args) => {
  expect(imported({ 'start.sh': `swayidle ${args}` }).stderr).toMatch(ONLY_SUMMARY);
});

test('beside a known locker, a program that sounds like one stays a command', () => {
  const rules = "timeout 60 'swaylock -f'\ntimeout 90 vault-lock\nbefore-sleep 'lock-keys; swaylock -f'";
  const { settings, stderr } = imported({ rules });
  expect(settings).toMatchObject({
    backend: 'swaylock',
    backend_command: '',
    on_sleep: '( lock-keys; loginctl lock-session ) &',
    steps: [{ command: 'vault-lock &' }],
  });
  expect(stderr).not.toContain('might not lock');
  expect(imported({ rules: rules.replace('90', '30') }).stderr).toMatch(/^The screen might not lock/);
});

test('a script that asks logind to lock is not the locker', () => {
  const files = { rules: 'timeout 60 ~/bin/leave', 'bin/leave': 'loginctl lock-session || swaylock' };
  expect(imported(files).settings).toMatchObject({
    backend_command: '',
    steps: [{ command: '~/bin/leave &' }],
  });
});

test('the command that locks on request is not run a second time before sleep', () => {
  expect(imported({ rules: 'lock curtain\nbefore-sleep curtain' }).lines).toBe(
    'backend = custom | backend_command = curtain',
  );
});

test.for(['pkill -STOP swaylock', 'killall swaylock'])('%s did not unlock, so nothing may', (command) => {
  expect(imported({ rules: `unlock '${command}'` }).settings.allow_unlock).toBe(false);
});

test('a locker keeps the folder that it was started in', () => {
  const { settings } = imported({ rules: "timeout 60 'cd /tmp && swaylock -f -i a.png'" });
  expect(settings.backend_args).toBe("-c 'cd /tmp && swaylock -f -i a.png'");
});

test.for([
  ['true && exec swaylock -f; nap', '( true && exec loginctl lock-session; nap ) &'],
  ['while true; do notify-send hey; sleep 1; done', 'while true; do notify-send hey; sleep 1; done &'],
  ['nap \\', "sh -c 'nap \\' &"],
])('%s keeps its course', ([command, kept]) => {
  const { settings } = imported({ 'start.sh': `swayidle timeout 60 '${command}'` });
  expect(settings.steps).toMatchObject([{ command: kept }]);
});

test('an exec neither raises an alarm nor cuts off the next hook', () => {
  const { on_wake: command } = imported({
    rules: "after-resume 'exec false'\nafter-resume 'echo next'",
  }).settings;
  expect(spawnSync('sh', ['-c', command], { encoding: 'utf8' })).toMatchObject({
    status: 0,
    stdout: 'next\n',
  });
});

test('a suspend right after a request needs lock_on_sleep', () => {
  const { run, config } = homeWith({ rules: "timeout 60 'swaylock -f && systemctl suspend'" });
  put(config, '[General]\nlock_on_sleep = false\n');
  const { stdout, stderr } = run({ file: 'rules', write: true });
  expect(stderr).toMatch(/^The screen will not lock before sleep/);
  expect(stdout).not.toContain('Now turn');
});

test.for(['longer() { T=90; }; longer', '(( T += 60 ))', 'let T+=60', 'eval T=90', '. "$(settings)/times"'])(
  'after %s, the timeout is not known',
  (change) => {
    const { stderr } = imported({
      'start.sh': `T=30\n${change}\nswayidle timeout $T swaylock lock swaylock`,
    });
    expect(stderr).toMatch(/^The screen will not lock when idle/);
  },
);

test('a function that sets other variables changes nothing', () => {
  const { settings } = imported({ 'start.sh': 'T=30\nlog() { a=1; }\nlog\nswayidle timeout $T swaylock' });
  expect(settings.idle_lock_timeout).toBe(30);
});

test('a refusal names the include that could not be searched', () => {
  const { code, stderr } = homeWith({ 'sway/config': "\ninclude '$(list-parts)'" }).run({
    file: 'sway/config',
  });
  expect(stderr).toMatch(/^~\/sway\/config:2: not searched.*\n.*import while the daemon runs/);
  expect(code).toBe(1);
});

test("hyprctl's --quiet does not hide a screen off", () => {
  const { settings } = imported({ 'hypridle.conf': listener(60, 'hyprctl --quiet dispatch dpms off') });
  expect(settings.steps).toMatchObject([{ action: 'screen-off' }]);
});
