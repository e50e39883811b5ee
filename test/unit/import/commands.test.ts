// What the usual commands become.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { put } from '../config/helpers.ts';
import { homeWith, imported, listener } from './helpers.ts';

const at = (seconds: number, command: string, resume?: string): string =>
  listener(seconds, command, resume ? `on-resume = ${resume}` : '');
const hook = (name: string, command: string): string => `general:${name} = ${command}\n`;
const LOCK = at(300, 'loginctl lock-session');
const [OFF, ON] = ['hyprctl dispatch dpms off', 'hyprctl dispatch dpms on'];

test.for<[string, string, string]>([
  [
    'a guarded locker',
    hook('lock_cmd', 'pidof hyprlock || hyprlock -q &'),
    'backend = hyprlock | backend_args = -q',
  ],
  [
    'a locker behind a launcher',
    at(60, 'swaymsg exec "swaylock -fe"'),
    'backend = swaylock | backend_args = -e | idle_lock_timeout = 1m',
  ],
  [
    'the home folder',
    hook('lock_cmd', 'swaylock -i "$HOME/my pic"'),
    "backend = swaylock | backend_args = -i ~/'my pic'",
  ],
  [
    'a substitution',
    hook('lock_cmd', 'swaylock -i $(pick)'),
    "backend = swaylock | backend_command = sh | backend_args = -c 'swaylock -i $(pick)'",
  ],
  [
    'a screenshot',
    at(60, 'grim /tmp/a && swaylock -fi /tmp/a'),
    "backend = swaylock | backend_command = sh | backend_args = -c 'grim /tmp/a && swaylock -fi /tmp/a' | idle_lock_timeout = 1m",
  ],
  [
    'work after the unlock',
    hook('lock_cmd', 'waylock; greet'),
    "backend = waylock | backend_command = sh | backend_args = -c 'waylock; greet'",
  ],
  [
    'a locker of any name',
    hook('lock_cmd', 'curtain') + at(60, 'curtain'),
    'backend = custom | backend_command = curtain | idle_lock_timeout = 1m',
  ],
  [
    'a fade when idle',
    at(60, 'swaylock -e --fade-in 2') + hook('before_sleep_cmd', 'swaylock -e'),
    'backend = swaylock | backend_args = -e | backend_args_idle = --fade-in 2 | idle_lock_timeout = 1m',
  ],
  [
    'more before sleep',
    hook('before_sleep_cmd', 'playerctl pause; gtklock -d; sleep 1'),
    'backend = gtklock | on_sleep = playerctl pause; loginctl lock-session; sleep 1 || true',
  ],
  [
    'an unlock',
    hook('unlock_cmd', 'pkill -USR1 hyprlock') + hook('on_lock_cmd', 'a') + hook('on_unlock_cmd', 'b'),
    'allow_unlock = true | on_lock = a & | on_unlock = b &',
  ],
  [
    'a locker in a hook',
    hook('after_sleep_cmd', 'swaylock'),
    'backend = swaylock | on_wake = loginctl lock-session || true',
  ],
  ['screen off', at(60, OFF, ON), '[Step screen-off] | timeout = 1m | action = screen-off'],
  [
    'one output',
    at(60, `${OFF} DP-1`, ON),
    `[Step output-off] | timeout = 1m | command = ${OFF} DP-1 || true | resume = ${ON} || true | inhibitors = screen`,
  ],
  [
    'more at the return',
    at(60, OFF, `${ON} && greet`),
    `[Step screen-off] | timeout = 1m | action = screen-off | [Step on-return] | timeout = 1m | command = true | resume = ${ON} && greet & | inhibitors = screen`,
  ],
  [
    'if locked',
    LOCK + at(20, `if pgrep -x swaylock; then ${OFF}; fi`, ON),
    'screen_off_timeout = 20s | idle_lock_timeout = 5m',
  ],
  [
    'if locked by this user',
    at(20, `pgrep -xu "$USER" swaylock >/dev/null && ${OFF}`, ON) +
      hook('unlock_cmd', 'pkill -xu "$USER" -SIGUSR1 swaylock'),
    'screen_off_timeout = 20s | allow_unlock = true',
  ],
  [
    'if locked, past the idle lock',
    LOCK + at(360, `pidof hyprlock && ${OFF}`),
    'idle_lock_timeout = 5m | [Step screen-off] | timeout = 6m | action = screen-off | unless = ! pidof hyprlock',
  ],
  [
    'if not locked',
    at(60, 'pidof hyprlock || my-screensaver'),
    '[Step screensaver] | timeout = 1m | command = pidof hyprlock || my-screensaver & | inhibitors = screen',
  ],
  [
    'on battery',
    at(60, 'on_ac_power || systemctl suspend'),
    '[Step suspend] | timeout = never | timeout_on_battery = 1m | action = suspend',
  ],
  [
    'both power sources',
    at(60, '! on_ac_power && loginctl lock-session') + at(600, 'systemd-ac-power && loginctl lock-session'),
    'idle_lock_timeout = 10m | idle_lock_timeout_on_battery = 1m',
  ],
  [
    'either or',
    at(60, 'if ! on_ac_power; then systemctl hibernate; else nap; fi'),
    '[Step sleep] | timeout = 1m | command = if ! on_ac_power; then systemctl hibernate; else nap; fi &',
  ],
  [
    'a test',
    at(60, 'pgrep make || systemctl suspend || loginctl suspend'),
    '[Step suspend] | timeout = 1m | action = suspend | unless = pgrep make',
  ],
  [
    'a program that may say no',
    at(60, 'fade && swaylock -f'),
    'backend = swaylock | [Step lock] | timeout = 1m | command = fade && loginctl lock-session & | inhibitors = screen',
  ],
  [
    'a wait',
    at(60, 'notify-send soon && sleep 10 && systemctl suspend'),
    '[Step sleep] | timeout = 1m | command = notify-send soon && sleep 10 && systemctl suspend &',
  ],
  [
    'a condition',
    listener(
      60,
      'systemctl suspend',
      'condition_cmd = may-sleep',
      'condition_retry = 5',
      'ignore_inhibit = yes',
    ),
    '[Step suspend] | timeout = 1m | action = suspend | inhibitors = none | unless = ! may-sleep | retry = 5s',
  ],
  [
    'no D-Bus inhibitors',
    LOCK + hook('ignore_dbus_inhibit', 'true'),
    'idle_lock_timeout = 5m | ignore_inhibitors = *',
  ],
  [
    'no inhibitors',
    LOCK + ['dbus', 'systemd', 'wayland'].map((kind) => hook(`ignore_${kind}_inhibit`, '1')).join(''),
    '[Step lock] | timeout = 5m | action = lock | inhibitors = none',
  ],
  [
    'a lock hook beside a locker',
    hook('lock_cmd', 'forget-keys') + at(60, 'swaylock'),
    'backend = swaylock | idle_lock_timeout = 1m | on_lock = forget-keys &',
  ],
  [
    'a test for bash',
    at(60, "bash -c '[[ -e a ]] && swaylock -f'"),
    "backend = swaylock | [Step lock] | timeout = 1m | command = bash -c '[[ -e a ]] && loginctl lock-session' || true | inhibitors = screen",
  ],
  [
    'a launcher with options',
    at(60, 'systemd-run --on-active=9 systemctl suspend'),
    '[Step sleep] | timeout = 1m | command = systemd-run --on-active=9 systemctl suspend || true',
  ],
  [
    'words that only look like a lock',
    at(60, 'tty-clock; notify-send swaylock'),
    '[Step warn] | timeout = 1m | command = ( tty-clock; notify-send swaylock ) & | inhibitors = screen',
  ],
])('%s', ([, text, lines]) => {
  expect(imported({ 'hypridle.conf': text }).lines).toBe(lines);
});

test.for([
  ['grim a\nswaylock "$@"', 'backend = swaylock | backend_command = ~/bin/my-lock | idle_lock_timeout = 1m'],
  [
    'case $1 in a) b;; esac\nhyprlock',
    'backend = custom | backend_command = ~/bin/my-lock | idle_lock_timeout = 1m',
  ],
  [
    'loginctl lock-session',
    '[Step my-lock] | timeout = 1m | command = ~/bin/my-lock & | inhibitors = screen',
  ],
  [
    'swaylock -f\nsystemctl suspend',
    '[Step my-lock] | timeout = 1m | command = ~/bin/my-lock & | inhibitors = screen',
  ],
  ['notify-send soon', '[Step my-lock] | timeout = 1m | command = ~/bin/my-lock & | inhibitors = screen'],
])('a script is judged by its text: %j', ([script = '', lines]) => {
  expect(imported({ rules: 'timeout 60 ~/bin/my-lock', 'bin/my-lock': script }).lines).toBe(lines);
});

test('a unit that locks is still asked to, with a note', () => {
  const { settings, stderr } = imported({ rules: "lock 'systemctl --user start lock'" });
  expect(settings).toMatchObject({ backend_command: 'systemctl', backend_args: '--user start lock' });
  expect(stderr).toContain('has another program lock');
});

test('two before-sleep lines both count, and idlehint alone makes a step', () => {
  const { lines, stderr } = imported({
    rules: "before-sleep 'mpc pause'\nbefore-sleep swaylock\nidlehint 60",
  });
  expect(lines).toBe(
    'backend = swaylock | on_sleep = mpc pause || true | [Step idle-hint] | timeout = 1m | command = true | inhibitors = screen',
  );
  expect(stderr).toContain('rules:2: swayidle ran only the last before-sleep');
});

test('nothing that is read is run', () => {
  const { home, run } = homeWith({});
  const trap = `$(touch ${home}/ran)`;
  put(
    join(home, 'sway/config'),
    `include ${trap}\nexec a=${trap}; swayidle timeout 9 "swaylock -i ${trap}"\n`,
  );
  expect(run({ file: 'sway/config' }).stdout).toContain('$(touch');
  expect(existsSync(join(home, 'ran'))).toBe(false);
});
