// PAM's service files, and the configs that name them.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { configOf, hyprlockService } from '../../src/lockers/configs.ts';
import { buildOf, moduleFoldersOf } from '../../src/lockers/pam/build.ts';
import { PamReader } from '../../src/lockers/pam/files.ts';
import { inspectService } from '../../src/lockers/pam/inspect.ts';
import { includeIndex, linesIn, typeOf } from '../../src/lockers/pam/syntax.ts';
import { newHome, put } from './config/helpers.ts';

function homeWith(files: Record<string, string>) {
  const place = newHome();
  for (const [name, text] of Object.entries(files))
    put(join(place.home, name), text.replaceAll('@HOME', place.home));
  return place;
}

function includesIn(text: string): string[] {
  return linesIn(text).lines.flatMap((line) => {
    const at = includeIndex(line);
    return at && ['auth', '@include'].includes(typeOf(line)) ? (line.words[at] ?? '') : [];
  });
}

const RULE = 'auth required pam_unix.so';

function faultWith(files: Record<string, string>, { includes = ['etc', 'lib'], knowsAtInclude = true } = {}) {
  const { home } = homeWith(files);
  const inHome = (names: string[]) => names.map((name) => join(home, name));
  const build = { serviceFolders: inHome(['etc', 'lib']), includeFolders: inHome(includes), knowsAtInclude };
  const { fault } = inspectService('locker', new PamReader(build));
  return fault?.replaceAll(`${home}/`, '') ?? null;
}

test.for([
  ['auth include a\n-auth\tsubstack  b # why\n@include c\n  AUTH Include d', ['a', 'b', 'c', 'd']],
  ['auth \\\n\n# between\n  include \\ \n a#b', ['a']],
  ['# auth include a \\\nauth include b', ['b']],
  ['account include a\nsession substack b\nauth required pam_exec.so include c\nauth included d', []],
  ['auth include', ['']],
  ['auth include a\r\n', ['a\r']],
] as const)('%j includes %j', ([text, names]) => expect(includesIn(text)).toEqual(names));

test('no blanks, comments, letter case or other lines change what is included', () => {
  const gap = fc.constantFrom(' ', '\t', '   ', ' \\\n', ' \\\n# note\n\t');
  const form = fc.constantFrom(['@include'], ['auth', 'include'], ['-Auth', 'SUBSTACK']);
  const noise = fc.constantFrom(
    '',
    '#auth include no\n',
    'account include no\n',
    'auth [success=1] pam_unix.so\n',
  );
  const line = fc.tuple(
    noise,
    form,
    gap,
    fc.stringMatching(/^[\w./-]{1,9}$/),
    fc.constantFrom('', ' ', '#x', ' # \\'),
  );
  const holds = (lines) => {
    const text = lines.map(
      ([before, words, gap, name, end]) => `${before}${[...words, name].join(gap)}${end}\n`,
    );
    expect(includesIn(text.join(''))).toEqual(lines.map((each) => each[3]));
  };
  fc.assert(fc.property(fc.array(line), holds), { seed: 1 });
});

const chain = (length: number, times = 1) =>
  Object.fromEntries(
    Array.from({ length }, (_, at) => [
      `etc/${at || 'locker'}`,
      at + 1 < length ? `auth include ${at + 1}\n`.repeat(times) : RULE,
    ]),
  );

test.for([
  [
    'across folders',
    { 'lib/locker': 'auth include a\n@include @HOME/b', 'etc/a': '@include @HOME/b', b: RULE },
    null,
  ],
  ['overridden', { 'etc/locker': RULE, 'lib/locker': 'auth include gone' }, null],
  [
    'nested',
    { 'etc/locker': 'auth substack a', 'lib/a': '@include gone' },
    'lib/a includes gone, which does not exist',
  ],
  [
    'a loop',
    { 'etc/locker': 'auth include a', 'etc/a': 'auth include locker' },
    'etc/a includes locker in a loop',
  ],
  ['as deep as PAM allows', chain(16), null],
  ['without bound', chain(16, 50), 'etc/locker takes in over 2000 lines'],
  ['deeper', chain(17), 'etc/15 includes 16, over 16 files deep'],
] as const)('includes: %s', ([, files, fault]) => expect(faultWith(files)).toBe(fault));

test.for(['', `#${RULE}`, 'account required pam_unix.so', 'auth include empty', 'account include full'])(
  'a service of %j has no auth rule',
  (text) =>
    expect(faultWith({ 'etc/locker': text, 'etc/empty': '', 'etc/full': RULE, 'etc/other': RULE })).toBe(
      'etc/locker has no auth rule',
    ),
);

test.for(['utf8', 'utf16le'] as const)('a byte order mark in %s is a fault', (encoding) => {
  const { home } = homeWith({ locker: 'auth include marked' });
  writeFileSync(join(home, 'marked'), `\ufeff#%PAM-1.0\n${RULE}\n`, encoding);
  const build = { serviceFolders: [home], includeFolders: [home], knowsAtInclude: true };
  expect(inspectService('locker', new PamReader(build)).fault).toContain(
    'marked starts with a byte order mark',
  );
});

test("includes follow this PAM's dialect", () => {
  const files = { 'etc/locker': '@include a', 'lib/a': RULE };
  expect(faultWith(files, { includes: ['etc'] })).toBe(
    'etc/locker includes a, which this PAM may not seek at lib/a',
  );
  expect(faultWith(files, { knowsAtInclude: false })).toBe(
    "etc/locker uses @include, which only Debian's PAM knows",
  );
  const upstream = { ...files, 'etc/locker': '# @include a\nauth include a' };
  expect(faultWith(upstream, { knowsAtInclude: false })).toBeNull();
});

const USUAL = ['/etc/pam.d', '/usr/lib/pam.d'];
const withVendor = (folder: string) => [...USUAL, folder];

test.for([
  [['/usr/lib/pam.d/%s', '@include', '/etc/pam.d/%s'], USUAL, ['/etc/pam.d'], true],
  [['/etc/pam.d/%s', '/usr/lib/pam.d/%s', '/usr/lib/pam.d'], USUAL, USUAL, false],
  // The linker may keep one text as the end of another.
  [['/usr/etc/pam.d/%s'], withVendor('/usr/etc/pam.d'), withVendor('/usr/etc/pam.d'), false],
  [
    ['/usr/share/pam/pam.d/%s', '/etc/pam.d/%s'],
    withVendor('/usr/share/pam/pam.d'),
    withVendor('/usr/share/pam/pam.d'),
    false,
  ],
  [['no folder'], withVendor('/usr/etc/pam.d'), withVendor('/usr/etc/pam.d'), true],
] as const)('a library with %j seeks in %j', ([texts, serviceFolders, includeFolders, knowsAtInclude]) =>
  expect(buildOf(`\0${texts.join('\0')}\0`)).toEqual({ serviceFolders, includeFolders, knowsAtInclude }),
);

test("a locker's config is sought where it seeks it", () => {
  const files = [
    'mine',
    'moved/other',
    '.config/hypr/hyprlock.conf',
    'vendor/hypr/hyprlock.conf',
    'vendor/gtklock/config.ini',
    '.config/gtklock/style.css',
  ];
  const { home, env } = homeWith(Object.fromEntries(files.map((name) => [name, ''])));
  const found = (locker, args: string[], more = {}) =>
    configOf(locker, args, { ...env, ...more })?.replace(`${home}/`, '');
  expect(found('gtklock', [])).toBe('vendor/gtklock/config.ini');
  expect(found('hyprlock', [], { XDG_CONFIG_HOME: `${home}/moved` })).toBe('.config/hypr/hyprlock.conf');
  expect(found('hyprlock', [], { HOME: `${home}/moved` })).toBe('vendor/hypr/hyprlock.conf');
  expect(found('hyprlock', ['-q', '--config', 'mine'])).toBe('mine');
  expect(found('hyprlock', ['-c', 'gone'])).toBeUndefined();
});

test.for([
  ['', 'hyprlock'],
  ['auth:pam:module = a # note', 'a'],
  ['auth {\n  pam {\n    module = a\n  }\n}\n# auth:pam:module = b', 'a'],
  ['$service = b\nauth:pam:module = a\nsource = ./more.conf', 'b'],
  ['auth {\n  pam:enabled = false\n}', undefined],
  ['source = ./hyprlock.conf', 'hyprlock'],
] as const)("hyprlock's config %j names the service %s", ([text, named]) => {
  const { home, env } = homeWith({
    'hyprlock.conf': text,
    'more.conf': 'auth {\n  pam:module = $service\n}',
  });
  expect(hyprlockService(join(home, 'hyprlock.conf'), env)?.named).toBe(named);
});

test("a module is not missed because another architecture's PAM lacks it", () => {
  const { home } = homeWith({
    'etc/locker': 'auth required pam_unix.so\nauth required pam_u2f.so\n',
    'i386/security/pam_permit.so': '',
    'i386/security/pam_unix.so': '',
    'x86_64/security/pam_unix.so': '',
    'x86_64/security/pam_u2f.so': '',
  });
  const faultBeside = (...folders: string[]) => {
    const modules = moduleFoldersOf(folders.map((folder) => join(home, folder, 'libpam.so.0')));
    const build = { serviceFolders: [join(home, 'etc')], includeFolders: [], knowsAtInclude: true };
    return inspectService('locker', new PamReader({ ...build, ...modules })).fault;
  };
  expect(faultBeside('i386')).toMatch(/pam_u2f.so, which is not installed/);
  expect(faultBeside('i386', 'x86_64')).toBeNull();
});
