// What cannot be proved is kept word for word, or said.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { put } from '../config/helpers.ts';
import { type Files, homeWith, imported, listener } from './helpers.ts';

const NO_LOCK = 'The screen will not lock when idle: import while swayidle runs';

test.for([
  ['test "$(acpi -a | grep off-line)" != ""', '&&', '! '],
  ['[ -z "$(grep Discharging /sys/class/power_supply/BAT0/status)" ]', '||', ''],
])('the test %s stays as it is', ([condition, operator, negation]) => {
  const { settings, stderr } = imported({ rules: `timeout 120 '${condition} ${operator} swaylock -f'` });
  expect(settings.steps).toMatchObject([
    { action: 'lock', timeout: 120, timeout_on_battery: 120, unless: `${negation}${condition}` },
  ]);
  expect(stderr).toContain('is now "unless", and is repeated');
  expect(stderr).toMatch(/On mains, the screen locks after 2m unless .*\nOn battery, .* after 2m unless /);
});

test.for([
  'flock -n /tmp/l swaylock',
  '. ~/bin/inner',
  'eval "swaylock -f"',
  '~/bin/outer',
  'echo $(swaylock)',
])('a locker behind %s gets a note, a warning first, and no advice to turn swayidle off', (command) => {
  const files = { rules: `timeout 300 '${command}'`, 'bin/outer': '~/bin/inner', 'bin/inner': 'swaylock -f' };
  const { stdout, stderr } = homeWith(files).run({ file: 'rules', write: true });
  expect(stderr).toMatch(/^The screen might not lock when idle.*\n~\/rules:1: .* mentions swaylock/);
  expect(stdout).toContain('Keep swayidle for now');
  expect(stdout).not.toContain('Now turn');
  expect(imported(files).settings.steps[0]?.command).toBe(`${command} &`);
});

test('a hidden locker before sleep is not left where it would be stopped', () => {
  const { settings, stderr } = imported({ rules: "before-sleep 'flock -n /tmp/l swaylock'" });
  expect(settings.on_sleep).toBe('flock -n /tmp/l swaylock &');
  expect(stderr).toContain('mentions swaylock');
});

test('a fade before the locker may take its time, and the colour applies', () => {
  const { settings, stderr } = imported({ rules: "timeout 300 '~/bin/fade && swaylock -f -c 445566'" });
  expect(settings).toMatchObject({
    backend_args: '-c 445566',
    backend_args_idle: '',
    steps: [{ command: '~/bin/fade && loginctl lock-session &', inhibitors: 'screen' }],
  });
  expect(stderr).toContain('rules:1: "swaylock -f -c 445566" is now "loginctl lock-session"');
});

test('a suspend waits for the command before it', () => {
  const { settings } = imported({ rules: "timeout 900 'fusermount -u ~/vault; systemctl suspend'" });
  expect(settings.steps).toMatchObject([{ command: '( fusermount -u ~/vault; systemctl suspend ) &' }]);
});

test("home-manager's unit gets a note for each path in the store, and advice for Nix", () => {
  const bin = (name: string): string => `/nix/store/abc-${name}-1/bin/${name}`;
  const start = `${bin('swayidle')} -w timeout 60 '${bin('light')} -S 1' timeout 90 '${bin('swaylock')} -f'`;
  const { run } = homeWith({ '.config/systemd/user/swayidle.service': `[Service]\nExecStart=${start}\n` });
  const { stdout, stderr } = run({ write: true });
  expect(stderr).toMatch(/backend_command is in the Nix store.*\n.* command is in the Nix store/);
  expect(stdout).toContain('services.swayidle.enable = false');
  expect(stdout).not.toContain('systemctl');
});

test("the test in hypridle's lock_cmd holds off the idle lock", () => {
  const text = `general:lock_cmd = pgrep -x obs || swaylock\n${listener(60, 'loginctl lock-session')}`;
  const { lines, stderr } = imported({ 'hypridle.conf': text });
  expect(lines).toBe(
    'backend = swaylock | [Step lock] | timeout = 1m | action = lock | unless = pgrep -x obs',
  );
  expect(stderr).toMatch(/hypridle.conf:1: the test "pgrep -x obs".*every request now locks/);
});

test('--write lists each key that it changes or removes', () => {
  const { run, config } = homeWith({ rules: 'timeout 60 swaylock' });
  put(config, '[General]\nidle_lock_timeout = 9m\nidle_lock_timeout_on_battery = 2m\nnotify = false\n');
  expect(run({ file: 'rules', write: true }).stdout.match(/^ {2}(Changed|Removed) .*/gm)).toEqual([
    '  Changed [General] idle_lock_timeout from 9m to 1m',
    '  Removed [General] idle_lock_timeout_on_battery, which was 2m',
  ]);
});

const UNKNOWN_TIME = "swayidle -w timeout $T 'swaylock -f' before-sleep 'swaylock -f'";

test.for<Files>([
  { '.config/sway/config': `\nexec T=\${T:-240} && ${UNKNOWN_TIME}` },
  { '.config/systemd/user/idle.service': `[Service]\nExecStart=${UNKNOWN_TIME}\nEnvironmentFile=%h/times` },
])('a timeout from the environment is not guessed: %j', (files) => {
  const { stdout, stderr } = homeWith(files, { T: '5' }).run({ write: true });
  expect(stderr).toMatch(new RegExp(`^${NO_LOCK}.\n.*:2: not carried over: the timeout`));
  expect(stdout).toMatch(/Keep swayidle for now.*On mains, the screen has no idle lock/s);
  expect(stdout).not.toContain('Now turn');
});

test.for([
  ['.config/labwc/autostart', 'start() { "$@" & }\nstart swayidle timeout 9 swaylock'],
  ['.config/hypr/hyprland.lua', '\nfor _, each in ipairs({ "swayidle -w" }) do hl.exec_cmd(each) end'],
  ['home.nix', '{\n  services.swayidle = {\n    enable = true;\n  };\n}'],
])('the line of %s that cannot be followed is named', ([file = '', text = '']) => {
  const { run } = homeWith({ [file]: text });
  for (const { code, stderr } of file.endsWith('.nix') ? [run({ file })] : [run({ file }), run()]) {
    expect(stderr).toContain(`${file}:2: cannot follow how this starts swayidle. ${NO_LOCK}`);
    expect(code).toBe(1);
  }
});

test('a status that the original ignored raises no alarm', () => {
  const { on_sleep: command } = imported({ rules: "before-sleep 'playerctl pause; swaylock -f'" }).settings;
  expect(command).toMatch(/^playerctl pause; /);
  const failing = 'playerctl() { return 1; }; loginctl() { return 1; }';
  expect(spawnSync('sh', ['-c', `${failing}; ${command}`]).status).toBe(0);
});

test('music does not hold off a step that dims', () => {
  const { settings } = imported({ rules: "timeout 60 'brightnessctl -s set 10%' resume 'brightnessctl -r'" });
  expect(settings.steps).toMatchObject([{ name: 'dim', inhibitors: 'screen' }]);
});
