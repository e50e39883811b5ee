// What the doctor finds in a compositor's config.
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DotfileError } from '../../../src/dotfiles/place.ts';
import { compositorFiles } from '../../../src/import/autostart/compositor-files.ts';
import { otherLocksIn } from '../../../src/import/autostart/lock-keys.ts';
import { put } from '../config/helpers.ts';
import { type Files, homeWith } from './helpers.ts';

/** The files are below ~/.config, and the first is the one that Hyprland or Wayfire reads. */
function searcher(name: string, files: Files, args: string[] = []) {
  const entries = Object.entries(files).map(([file, text]) => [`.config/${file}`, text]);
  const { home, env } = homeWith(Object.fromEntries(entries));
  const first = join(home, entries[0][0]);
  const search = (): string[] =>
    compositorFiles(name, env, { args, cwd: home, inForce: first })
      .filter(({ file }) => file.startsWith(home))
      .map((source) => otherLocksIn(source, env))
      .flatMap(({ launches, lockKeys }) => [
        ...launches.map(({ place, program }) => ({ ...place, program })),
        ...lockKeys.map(({ place, locker }) => ({ ...place, program: locker })),
      ])
      .map(({ file, line, program }) => `${file.replace(`${home}/.config/`, '')}:${line} ${program}`);
  return { first, search };
}

/** A line with `@NAME` at its end must be found, with that program, and no other line may. */
const CONFIGS: [compositor: string, files: Record<string, string[]>][] = [
  [
    'sway',
    {
      'sway/config': [
        'set $lock swaylock -f',
        'include conf.d/*',
        '# exec swayidle',
        '# bindsym a exec swaylock',
        'exec swayidle -w timeout 300 "$lock"@swayidle',
        'bindsym --release $mod+l exec $lock@swaylock',
        'bindsym a exec loginctl lock-session || swaylock',
        'bindsym b exec pkill -USR1 swaylock',
        'bindsym c exec notify-send "a, exec swaylock"',
        'bindswitch --locked lid:on exec "pidof gtklock || gtklock"@gtklock',
        'bindsym d exec ~/.config/lock.sh@waylock',
        'bindsym e exec ~/.config/our-lock.sh',
        'bindsym f exec ~/.config/menu.sh',
      ],
      'sway/conf.d/keys': [
        'mode "leave (l)" {',
        '  bindsym l mode default, exec --no-startup-id /usr/bin/swaylock@swaylock',
        "  bindcode 40 exec sh -c 'sleep 1; gtklock'; mode default@gtklock",
        '}',
      ],
      'lock.sh': ['#!/bin/sh', 'grim /tmp/a.png', 'waylock'],
      'our-lock.sh': ['#!/bin/sh', 'loginctl lock-session || swaylock'],
      'menu.sh': ['#!/bin/sh', 'swaylock'],
    },
  ],
  [
    'Hyprland',
    {
      'hypr/hyprland.conf': [
        '$lock = hyprlock',
        'source = ./keys.conf',
        'exec-once = uwsm app -- hypridle@hypridle',
      ],
      'hypr/keys.conf': [
        'bind = SUPER, L, exec, pidof $lock || $lock@hyprlock',
        'bindld = SUPER, K, Lock it, exec, [float] swaylock@swaylock',
        'bindd = SUPER, J, hyprlock, exec, loginctl lock-session # hyprlock',
        '# bind = SUPER, L, exec, hyprlock',
      ],
    },
  ],
  [
    'Hyprland',
    {
      'hypr/hyprland.lua': [
        'require("apps")',
        'hl.on("hyprland.start", function() hl.exec_cmd(idle) end)@hypridle',
        'hl.bind(mod .. " + L", hl.dsp.exec_cmd(apps.lock .. " -q"))@hyprlock',
        'hl.bind("K", function() f(1) hl.exec_cmd("swaylock") end)@swaylock',
        'hl.exec_cmd("hyprlock")',
        '-- hl.bind("L", hl.dsp.exec_cmd("hyprlock"))',
        'lock = choose()',
        'hl.bind("J", hl.dsp.exec_cmd(lock))',
      ],
      'hypr/apps.lua': ['idle = "hypridle"', 'apps = { lock = "hyprlock" }'],
    },
  ],
  [
    'labwc',
    {
      'labwc/rc.xml': [
        '<labwc_config><keyboard>',
        '<!-- <keybind key="W-l"><action name="Execute" command="swaylock"/></keybind> -->',
        '<keybind key="W-l">',
        '  <action name="Execute" command="sh -c &quot;true &amp;&amp; swaylock&quot;" />@swaylock',
        '</keybind>',
        '<keybind key="W-k"><action name="Execute"><command>gtklock</command></action></keybind>@gtklock',
        '<keybind key="W-j"/>',
        '</keyboard><action name="Execute" command="swaylock"/></labwc_config>',
      ],
      'labwc/autostart': ['# swayidle', 'swayidle -w >/dev/null 2>&1 &@swayidle'],
    },
  ],
  [
    'niri',
    {
      'niri/config.kdl': [
        'include "keys.kdl"',
        'spawn-at-startup "swayidle" "-w"@swayidle',
        '/-spawn-at-startup "hypridle"',
      ],
      'niri/keys.kdl': [
        'binds {',
        '  Super+Alt+L hotkey-overlay-title="Lock: swaylock" { spawn "swaylock"; }@swaylock',
        '  /-Mod+L { spawn "swaylock"; }',
        '  // Mod+L { spawn "swaylock"; }',
        '  Mod+K { spawn-sh "pidof gtklock || gtklock"; }@gtklock',
        '  Mod+J { spawn "echo" "a; swaylock"; }',
        '}',
        '/-binds { Mod+L { spawn "swaylock"; }; }',
      ],
    },
  ],
  [
    'river',
    {
      'river/init': [
        '#!/bin/sh',
        'lock="waylock -fork-on-lock"',
        '. ~/.config/river/keys',
        'riverctl spawn swayidle@swayidle',
      ],
      'river/keys': [
        'riverctl map normal Super L spawn "$lock"@waylock',
        '# riverctl map normal Super L spawn swaylock',
        'riverctl spawn swaylock',
      ],
    },
  ],
  [
    'wayfire',
    {
      'wayfire.ini': [
        '[autostart]',
        'idle = swayidle before-sleep swaylock@swayidle',
        '[command]',
        'binding_lock = <super> KEY_L',
        'command_lock = swaylock@swaylock',
        '# binding_old = <super> KEY_K',
        'command_old = gtklock',
      ],
    },
  ],
];

const textsOf = (files: Record<string, string[]>): Files =>
  Object.fromEntries(
    Object.entries(files).map(([file, lines]) => [file, lines.join('\n').replace(/@\w+$/gm, '')]),
  );

test.for(CONFIGS)('%s: idle daemons and lock keys are found by file and line', ([name, files]) => {
  const marked = Object.entries(files).flatMap(([file, lines]) =>
    lines.flatMap((text, at) => (text.includes('@') ? `${file}:${at + 1} ${text.split('@')[1]}` : [])),
  );
  expect(searcher(name, textsOf(files)).search().sort()).toEqual(marked.sort());
});

test('the config that the compositor was given is the one that counts', () => {
  const files = { 'sway/config': 'exec swayidle', other: 'exec hypridle' };
  for (const args of [['-c', '.config/other'], ['--config=.config/other']])
    expect(searcher('.sway-wrapped', files, args).search()).toEqual(['other:1 hypridle']);
});

test.for(CONFIGS)('%s: scrambled text is searched or refused, and nothing else', ([name, files]) => {
  const texts = textsOf(files);
  const { first, search } = searcher(name, texts);
  const pieces = Object.values(texts).join('\n').split(/\b/);
  const holds = (parts: string[]): void => {
    put(first, parts.join(''));
    try {
      for (const found of search()) expect(found).toMatch(/:[1-9]\d* \w+$/);
    } catch (error) {
      if (!(error instanceof DotfileError)) throw error;
    }
  };
  fc.assert(fc.property(fc.array(fc.constantFrom(...pieces), { size: 'medium' }), holds), {
    seed: 1,
    numRuns: 40,
  });
});

test.for([
  ['sway', 'sway/config', 'bindsym a ', ['"', 'a', '\\"', '--a ']],
  ['labwc', 'labwc/rc.xml', '<keybind>', ['<', '<a "', '<!--', ' ', '<a b']],
  ['Hyprland', 'hypr/hyprland.lua', 'a = "b"\n', ['a = a .. a\n', 'hl.bind(']],
] as const)('%s: a file of nearly a megabyte is searched or refused', ([name, file, head, pieces]) => {
  for (const piece of pieces) {
    const { search } = searcher(name, { [file]: head + piece.repeat(900_000 / piece.length) });
    try {
      expect(search()).toEqual([]);
    } catch (error) {
      if (!(error instanceof DotfileError)) throw error;
    }
  }
});
