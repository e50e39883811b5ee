// Which config Hyprland reads, and what is found in a Lua one.
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hyprlandFiles } from '../../../src/dotfiles/hypr-files.ts';
import { Reading } from '../../../src/dotfiles/reading.ts';
import { readLua, readStrings } from '../../../src/import/autostart/lua.ts';
import { homeWith } from './helpers.ts';

const stringsInLua = (code: string) => [...readStrings(code, new Map())];
const [LUA, CONF] = ['.config/hypr/hyprland.lua', '.config/hypr/hyprland.conf'];

test.for([
  [[], {}, {}, [LUA]],
  [[CONF], {}, {}, [CONF]],
  [[CONF, LUA], {}, {}, [LUA, CONF]],
  [[CONF, 'vendor/hypr/hyprland.lua'], {}, {}, ['vendor/hypr/hyprland.lua', CONF]],
  [[CONF, LUA], {}, { knowsLua: false }, [CONF, LUA]],
  [[LUA], { HYPRLAND_CONFIG: 'a.conf' }, {}, ['a.conf', LUA]],
  [
    [],
    { HYPRLAND_CONFIG: 'a.conf' },
    { args: ['Hyprland', '--config', 'b.lua'], cwd: '/there' },
    ['/there/b.lua'],
  ],
] as const)('with %j, %j and %j it reads the first of %j', ([files, variables, launch, expected]) => {
  const { home, env } = homeWith(Object.fromEntries(files.map((name) => [name, ''])), variables);
  const { inForce, ignored } = hyprlandFiles(env, launch);
  expect([inForce, ...ignored].map((file) => file.replace(`${home}/`, ''))).toEqual(expected);
});

test.for([
  ['f("a") -- g("b")\nh "--c"', ['1 f a', '2 h --c']],
  ['--[[\nf("a")\n]] g[[\nb]] --[==[ ]] f("c") ]==] h([=[]]]=], 1)', ['3 g b', '4 h ]]']],
  ['---[[\nf("a")\n--]]', ['2 f a']],
  ['hl.exec_cmd(\n"a " ..\n\'"b"\')', ['2 hl.exec_cmd a "b"']],
  ['f("a" .. b) x = { "c" }', ['1 - a', '1 - c']],
  ['pcall(require, "a") f(b, "c")', ['1 require a', '1 - c']],
  ['f("\\"\\x41\\66\\u{e9}\\z\n  \\\\\\t")', ['1 f "ABé\\\t']],
  ['f("open\ng("a") --[[ h("b")', ['1 - open', '2 g a']],
] as const)('%j has the strings %j', ([code, expected]) => {
  const found = stringsInLua(code).map(
    ({ line, argumentOf = '-', value }) => `${line} ${argumentOf} ${value}`,
  );
  expect(found).toEqual(expected);
});

test('any text comes back from a string, and none from a comment', () => {
  const text = fc
    .array(fc.constantFrom(...'ab "\'\\\n-[]=()é', '--', '[[', ']]', '..'))
    .map((parts) => parts.join(''));
  const holds = (value: string, remark: string) => {
    const code = `--[${'='.repeat(40)}[${remark}]${'='.repeat(40)}] f(${JSON.stringify(value)}) -- ${remark.replaceAll('\n', ' ')}`;
    expect(stringsInLua(code)).toMatchObject([{ value, argumentOf: 'f' }]);
  };
  fc.assert(fc.property(text, text, holds), { seed: 1 });
});

test.for(['"', '[[', '[=', '--[', 'a.', '"a"..', '"\\z ', '\\'])('a megabyte of %j is read', (piece) => {
  expect(stringsInLua(`f "a"\n"${piece.repeat(2 ** 20 / piece.length)}`)[0]).toMatchObject({ value: 'a' });
});

test('require is followed from the first file, in all its forms and round a loop', () => {
  const modules = {
    'a/b.lua': 'require "c"',
    'c/init.lua': 'require("a.b")',
    'd.lua': '',
    'e/1.lua': '',
    'f.lua': '',
    'unused.lua': '',
  };
  const { home, env } = homeWith({
    [LUA]:
      'require("a.b") pcall(require, "hypr.d") require("./e/*") dofile("f.lua") require("gone")\n-- require("unused")',
    ...Object.fromEntries(
      Object.entries(modules).map(([name, code]) => [`.config/hypr/${name}`, `mark("${name}") ${code}`]),
    ),
  });
  const marks = readLua(join(home, LUA), new Reading(env)).filter(({ argumentOf }) => argumentOf === 'mark');
  expect(marks.map(({ value }) => value)).toEqual(Object.keys(modules).slice(0, -1));
});
