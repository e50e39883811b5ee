// Every place that a set-up stands in, read by that place's own rules.
import { expect, test } from 'vitest';
import { type Files, homeWith, imported, listener } from './helpers.ts';

const SAME = 'backend = swaylock | backend_args = -c 112233 | idle_lock_timeout = 7m';
const LINE = "swayidle -w timeout 420 'swaylock -f -c 112233'";
const OWN = "# mine\n\ntimeout\t420 'swaylock -f -c 112233' # seven minutes\n";

const PLACES: Record<string, Files> = {
  "swayidle's config": { '.config/swayidle/config': OWN },
  'a bare swayidle, which reads its config': {
    '.config/labwc/autostart': 'swayidle -w &\n',
    '.swayidle/config': OWN,
  },
  '-C': { '.config/labwc/autostart': 'swayidle -wC "$HOME/idle rules" &\n', 'idle rules': OWN },
  sway: {
    '.config/sway/config':
      'set $l wrong\nset $lock swaylock -f\n# exec swayidle \\\ninclude conf.d/*\nset $away 420\nbindsym x exec swayidle timeout 1 no\n',
    '.config/sway/conf.d/idle': "exec swayidle -w \\\n\ttimeout $away '$lock -c 112233'\n",
  },
  "sway's blocks and quotes": { '.config/sway/config': `exec {\n  mako\n  "${LINE}"\n}\n` },
  labwc: { '.config/labwc/autostart': `pkill swayidle\ncommand -v swayidle && ${LINE} >/dev/null 2>&1 &\n` },
  river: {
    '.config/river/init': `#!/bin/sh\nriverctl map normal Super I spawn 'swayidle timeout 1 no'\nriverctl spawn "${LINE}"\n`,
  },
  niri: {
    '.config/niri/config.kdl':
      '/-spawn-at-startup "swayidle" "timeout" "1" "no"\n/* "\n*/ spawn-at-startup "swayidle" /-"-x" \\ // why\n "timeout" "420" r#"swaylock -c 112233"#\n',
  },
  "niri's shell": {
    '.config/niri/config.kdl': 'include "b.kdl"\n',
    '.config/niri/b.kdl': `spawn-sh-at-startup "${LINE}"\n`,
  },
  Wayfire: {
    '.config/wayfire.ini': `[command]\nx = swayidle timeout 1 no\n[autostart]\nidle = ${LINE.replace('-w', '\\\n')} # note\n`,
  },
  'a unit': {
    '.config/systemd/user/idle.service': `[Service]\nEnvironment=AWAY=420\nExecStart=-/usr/bin/swayidle \\\n# timeout 1 no \\\n timeout \${AWAY} "swaylock\\s-c 112233"\n`,
  },
  'a drop-in': {
    '.config/systemd/user/idle.service': '[Service]\nExecStart=swayidle timeout 1 no\n',
    '.config/systemd/user/idle.service.d/own.conf': `[Service]\nExecStart=\nExecStart=${LINE}\n`,
  },
  Hyprland: { '.config/hypr/hyprland.conf': `$idle = ${LINE}\nexec-once = uwsm app -- $idle # note\n` },
  "Hyprland's Lua": {
    '.config/hypr/hyprland.lua': `-- hl.exec_cmd("swayidle timeout 1 no")\nhl.exec_cmd("${LINE}")\n`,
  },
  "a module of Hyprland's Lua, beside the config that it replaced": {
    '.config/hypr/hyprland.lua': 'require("start")\n',
    '.config/hypr/start.lua': `--[[\nhl.exec_cmd("swayidle timeout 1 no")\n]]\nhl.exec_cmd(\n[[${LINE}]])\n`,
    '.config/hypr/hyprland.conf': 'exec-once = swayidle timeout 1 no\n',
  },
  'Wayfire 0.10': {
    '.config/wayfire/wayfire.ini': `[autostart]\nidle = ${LINE}\n`,
    '.config/wayfire.ini': '[autostart]\nidle = swayidle timeout 1 no\n',
  },
  'a script that the compositor starts': {
    '.config/sway/config': 'exec ~/bin/start 7\n',
    'bin/start': `#!/bin/bash\ncat <<END\nswayidle timeout 1 it's\nEND\nminutes=\${1:-3}\nlock="swaylock -c 112233"\nargs=(\n timeout $((minutes * 60)) # note\n)\nargs+=("$lock")\nexec swayidle "\${args[@]}"\n`,
  },
  hypridle: {
    '.config/hypr/hypridle.conf': '$m = 7\n$away = {{m * 60}}\nsource = ./*.conf\n',
    '.config/hypr/more.conf': `general:lock_cmd = swaylock \\\n -c 112233 # note\n# hyprlang if UNSET\n${listener(1, 'no')}# hyprlang endif\n${listener('$away', 'loginctl lock-session')}`,
  },
};

test.for(Object.entries(PLACES))('%s is read by name, with CRLF, and with no name', ([, files]) => {
  const named = imported(files);
  expect(named.lines).toBe(SAME);
  expect(named.stdout).not.toContain('To check');
  const windows = Object.entries(files).map(([name, text]) => [
    name,
    `\ufeff${text.replaceAll('\n', '\r\n')}`,
  ]);
  expect(imported(Object.fromEntries(windows)).lines).toBe(SAME);
  expect(homeWith(files).run().stdout).toBe(named.stdout);
});

test.for([
  OWN,
  `${LINE}\n`,
  `set $a 1\nexec ${LINE}\n`,
  `[Service]\nExecStart=${LINE}\n`,
  listener(420, 'swaylock -c 112233'),
])('a file of any name is known by its text: %j', (text) =>
  expect(imported({ copy: text }).lines).toBe(SAME),
);

test("hyprlang's ## is a # and its # a comment", () => {
  expect(imported({ 'hypridle.conf': listener(9, 'paint "##fff" # white') }).settings.steps[0]?.command).toBe(
    'paint "#fff" &',
  );
});

test("the present compositor's set-up wins, and the other is named", () => {
  const files = {
    '.config/sway/config': 'exec swayidle timeout 1 gtklock\n',
    '.config/labwc/autostart': LINE,
  };
  const { stdout, stderr } = homeWith(files, { XDG_CURRENT_DESKTOP: 'labwc:wlroots' }).run();
  expect(stdout).toContain('idle_lock_timeout = 7m');
  expect(stderr).toContain('~/.config/sway/config: not carried over: another set-up');
});

test.for<[Files, string]>([
  [
    { 'hypridle.conf': `${listener(9, 'a')}general {\nshiny = 1\n}` },
    'hypridle.conf:6: not carried over: the unknown key',
  ],
  [
    { 'hypridle.conf': `${listener(9, 'a')}source = gone.conf` },
    'hypridle.conf:5: not carried over: no file matches',
  ],
  [
    { 'hypridle.conf': `${listener(9, 'a')}${listener('5m', 'b')}` },
    'hypridle.conf:5: not carried over: the timeout "5m"',
  ],
  [{ 'hypridle.conf': listener(9, 'a', 'on-timeout = b') }, 'hypridle.conf:4: not carried over: "a"'],
  [
    { 'hypridle.conf': `general:ignore_wayland_inhibit = 1\n${listener(9, 'a')}` },
    'hypridle.conf:1: not carried over',
  ],
  [{ rules: 'timeout 9 a\nlock swaylock -e\n' }, 'rules:2: not carried over: swayidle ignored "-e"'],
  [{ 'a.sh': 'swayidle \\\n timeout 9 a \\\n -S seat1' }, 'a.sh:3: not carried over: the choice of the seat'],
  [{ 'a.sh': 'swayidle timeout 9 "a $NOWHERE"' }, 'a.sh:1: $NOWHERE is not set'],
  [
    { 'a.sh': 'if x; then\n swayidle timeout 9 a\nelse\n swayidle timeout 5 b\nfi' },
    'a.sh:4: not carried over',
  ],
  [
    { 'a.sh': 'T=5\nif x; then T=9; fi\nswayidle timeout $T a lock b' },
    'a.sh:3: not carried over: the timeout "$T"',
  ],
  [
    { 'a.sh': 'for T in 1 2; do\n swayidle timeout $T a lock b\ndone' },
    'a.sh:2: not carried over: the timeout',
  ],
  [
    { 'a.sh': 'x && swayidle timeout 9 a ||\n swayidle timeout 5 b' },
    'a.sh:2: not carried over: this swayidle',
  ],
  [{ 'a.sh': 'swayidle timeout 9 a &\nswayidle timeout 5 b' }, 'a.sh:2: this further start'],
  [{ 'a.sh': 'main() {\n swayidle timeout 9 a\n}' }, 'a.sh:2: cannot tell how this function is called'],
  [{ 'a.sh': 'swayidle timeout 9 "a $(date)"' }, 'a.sh:1: a $(...) here ran once'],
  [{ 'a.sh': 'swayidle timeout 9 "$LOCKER"' }, 'a.sh:1: cannot tell which program'],
  [{ rules: 'before-sleep "on_ac_power || swaylock"' }, 'rules:1: not carried over: the test'],
  [{ rules: 'timeout 9 gtklock\nlock swaylock\n' }, 'rules:1: not carried over: "gtklock"'],
])('what is left out is named on stderr and in a comment: %j', ([files, message]) => {
  const { stdout, stderr } = imported(files);
  expect(stderr).toContain(`~/${message}`);
  expect(stdout).toContain(`\n# ~/${message}`);
});

const numbered = (count: number, line: (n: number) => string): string[] =>
  Array.from({ length: count }, (_, n) => line(n));
const chain = Object.fromEntries(
  numbered(20, String).map((n) => [`${n}.conf`, `source = ${Number(n) + 1}.conf`]),
);

test.for<[string, Files, RegExp]>([
  ['a loop', { 'hypridle.conf': 'source = b', b: '\nsource = hypridle.conf' }, /~\/b:2: include loop/],
  ["sway's loop", { 'sway/config': 'include config' }, /config:1: include loop/],
  ["a script's loop", { 'a.sh': '. ~/a.sh' }, /a.sh:1: include loop/],
  ['a huge file', { 'hypridle.conf': 'source = b', b: '#'.repeat(2 ** 20 + 1) }, /~\/b: .*1 MiB/],
  ['deep includes', chain, /15.conf:1: .*16 deep/],
  ['deep blocks', { 'hypridle.conf': 'a {\n'.repeat(9999) }, /:17: .*16 deep/],
  ['many scripts', { 'a.sh': './a\n'.repeat(30_000) }, /over 20000 paths/],
  ['deep substitutions', { 'a.sh': '$('.repeat(99_999) }, /over 100000 words/],
  [
    'deep brackets',
    { 'hypridle.conf': listener(9, `${'( '.repeat(99)}a${' )'.repeat(99)}`) },
    /nested too deep/,
  ],
  ["hyprlang's variables", { 'hypridle.conf': `$a = xx\n${'$a = $a $a\n'.repeat(99)}` }, /too much text/],
  ['a variable in itself', { 'hypridle.conf': `$a = x $a\n${listener(9, '$a')}` }, /in terms of itself/],
  ["sway's variables", { 'sway/config': `set $a xx\n${'set $a $a $a\n'.repeat(99)}` }, /too much text/],
  ["a script's variables", { 'a.sh': `a=xx\n${'a=$a$a\n'.repeat(99)}` }, /too much text/],
  ['an open quote', { 'a.sh': "\nswayidle timeout 9 'a" }, /a.sh:2: a quote/],
  ['65 steps', { rules: numbered(65, (n) => `timeout ${n + 1} c${n}`).join('\n') }, /rules:65: .*64 steps/],
  ['a program', { program: '\x7fELF\0' }, /not text/],
  ['another file', { notes: 'hello' }, /found no set-up/],
])('%s is an error', ([, files, message]) => {
  const { code, stdout, stderr } = homeWith(files).run({ file: Object.keys(files)[0] });
  expect(stderr).toMatch(message);
  expect([code, stdout]).toEqual([1, '']);
});

test('with nothing to find, it asks for a file', () => {
  expect(homeWith({}).run()).toMatchObject({ code: 1, stderr: expect.stringContaining('import FILE') });
});
