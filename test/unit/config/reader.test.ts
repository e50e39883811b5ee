import fc from 'fast-check';
import ini from 'ini';
import { describe, expect, test } from 'vitest';
import { lookUp } from '../../../src/config/ini.ts';
import { readLayer, SECTION } from '../../../src/config/layer.ts';
import { MAX_PROBLEMS } from '../../../src/config/problems.ts';
import { BACKEND_CHOICES, DEFAULTS, KEYS, SCHEMA, withDefaults } from '../../../src/config/schema.ts';
import { general, integration, newHome, put, readBody } from './helpers.ts';

const SEEDED = { seed: 20_240_619, numRuns: 200 };

describe.each(['keyfile', 'wayfire'] as const)('both dialects: %s', (dialect) => {
  test.each([
    ['backend=swaylock', { backend: 'swaylock' }],
    [' \tBackend  =\tSwayLock  \r', { backend: 'swaylock' }],
    ['backend = "waylock" # small', { backend: 'waylock' }],
    ["allow_unlock = 'True' ; why not", { allow_unlock: true }],
    ['allow_unlock = yes', { allow_unlock: true }],
    ['allow_unlock = 1', { allow_unlock: true }],
    ['lock_on_sleep = OFF', { lock_on_sleep: false }],
    ['idle_lock_timeout = 5m # five', { idle_lock_timeout: 300 }],
    ['idle_lock_timeout = -1', { idle_lock_timeout: 0 }],
    ['idle_lock_timeout = never', { idle_lock_timeout: 0 }],
    ['idle_lock_timeout = 5\nidle_lock_timeout = 6', { idle_lock_timeout: 6 }],
    ['idle_lock_timeout = 5\nidle_lock_timeout =', {}],
    ['idle_lock_timeout = # later', {}],
    ['; backend = waylock\n  # backend = gdm', {}],
    ['fallback = Swaylock, waylock', { fallback: 'swaylock,waylock' }],
    ['fallback = swaylock;waylock;', { fallback: 'swaylock,waylock' }],
    ['lock = <ctrl><alt>  KEY_L', { lock: '<ctrl> <alt> KEY_L' }],
    ['lock = none', { lock: 'none' }],
    ['prompt_background = #A0b1C2 # grey', { prompt_background: '#a0b1c2' }],
    ['prompt_background = a0b1c2', { prompt_background: '#a0b1c2' }],
    ['prompt_background = # later', {}],
    ['prompt_background = "~/my pictures/a.jpg"', { prompt_background: '~/my pictures/a.jpg' }],
    ['prompt_clock = %H:%M%n%A ; two lines', { prompt_clock: '%H:%M%n%A' }],
    ['prompt_clock = None', { prompt_clock: 'none' }],
    ['on_lock = a=1; b "c d"', { on_lock: 'a=1; b "c d"' }],
    ['on_lock = "playerctl pause"', { on_lock: 'playerctl pause' }],
    ['on_lock = "a b" && "c d"', { on_lock: '"a b" && "c d"' }],
    ['on_lock = "$HOME/my scripts/run"', { on_lock: '"$HOME/my scripts/run"' }],
    ['on_lock = notify-send "Verrouillé\u00a0!"', { on_lock: 'notify-send "Verrouillé\u00a0!"' }],
    ['on_lock = ""', { on_lock: '' }],
  ])('reads %j', (body, values) => {
    const layer = readBody(dialect, body);
    expect([layer.values, layer.problems]).toEqual([values, []]);
  });

  test.each([
    ['allow_unlock = maybe', 'allow_unlock: "maybe" is not valid; allowed: true or false'],
    ['backend = i3lock', 'allowed: auto, swaylock, gtklock'],
    ['idle_lock_timeout = soon', 'a time such as 90s, 5m or 1h'],
    ['idle_lock_timeout = 99999999999', 'up to 2147483'],
    ['fallback = swaylock,none', 'a comma list of swaylock'],
    ['lock = Super+L', 'a key such as KEY_L'],
    ['prompt_background = #12345', 'a colour such as #1c2129'],
    ['prompt_background = lock.png', 'starts with / or ~/'],
    ['prompt_clock = HH:mm', 'a strftime format'],
    ['backend_args = --image "a b', 'the quote " is never closed'],
    ['on_lock = playerctl\u00a0pause', 'no-break space'],
    ['on_lock = a\0b', 'not UTF-8'],
    ['idle_lock_timout = 5', 'did you mean idle_lock_timeout?'],
    ['idle-timeout = 5', 'did you mean idle_lock_timeout?'],
    ['constructor = 5', 'unknown key "constructor"'],
    ['idle_lock_timeout 5', 'expected key = value'],
  ])('names the line and the remedy for %j, and applies the rest', (line, message) => {
    expect(readBody(dialect, `\n${line}\nidle_warning = 7`)).toMatchObject({
      values: { idle_warning: 7 },
      problems: [{ file: 'test.ini', line: 3, message: expect.stringContaining(message) }],
    });
  });

  test('a bad value keeps the last good one, while a removed or emptied key does not', () => {
    const lastGood = { idle_lock_timeout: 60, idle_warning: 5, allow_unlock: true };
    const { values } = readBody(dialect, 'idle_lock_timeout = x\nidle_warning =', lastGood);
    expect(values).toEqual({ idle_lock_timeout: 60 });
  });

  test('no key counts as removed while a line or our header is broken', () => {
    const lastGood = { idle_lock_timeout: 60 };
    expect(readBody(dialect, 'idle_lock_ti', lastGood).values).toEqual(lastGood);
    const misspelt = readLayer('f', `[${SECTION[dialect]}s]\nidle_lock_timeout = 5\n`, dialect, lastGood);
    expect(misspelt.values).toEqual(lastGood);
    expect(misspelt.problems[0]?.message).toContain(`did you mean [${SECTION[dialect]}]?`);
  });

  test('finds our section in any letter case, more than once, among others', () => {
    const header = SECTION[dialect];
    const text = `[${header.toUpperCase()}] # ours\nidle_warning=1\n[other]\nx=y\n[ ${header} ]\ninhibit_limit=2`;
    const layer = readLayer('f', text, dialect);
    expect([layer.values, layer.problems]).toEqual([{ idle_warning: 1, inhibit_limit: 2 }, []]);
  });

  test.each([
    ...Object.entries({
      0: 0,
      250: 250,
      '500ms': 500,
      '500 MS': 500,
      '2s': 2000,
      '1.1s': 1100,
      '"300"': 300,
    }),
    ...['-1', 'never', '10001', '1.000', '1,000', '0.5', '1m'].map((text) => [text, undefined]),
  ])('cover_delay_ms = %s is %s', (text, ms) => {
    const { values, problems } = readBody(dialect, `cover_delay_ms = ${text}`);
    expect([values.cover_delay_ms, problems.length]).toEqual([ms, Number(ms === undefined)]);
  });

  test('limits the length of a value and the number of problems', () => {
    expect(readBody(dialect, `on_lock = ${'x'.repeat(9000)}`).problems[0]?.message).toContain('over 8192');
    expect(readBody(dialect, 'x = y\n'.repeat(5000)).problems).toHaveLength(MAX_PROBLEMS + 1);
  });

  test('agrees with the ini package on plain files that it wrote', () => {
    const text = fc.stringMatching(/^[a-z][a-z0-9 ./~-]{0,20}[a-z]$/);
    const byKind = {
      boolean: fc.boolean(),
      time: fc.nat(1_000_000),
      milliseconds: fc.nat(10_000),
      backend: fc.constantFrom(...BACKEND_CHOICES),
      fallback: fc.constantFrom('auto', 'none', 'waylock,gtklock'),
      binding: fc.constantFrom('none', '<alt> KEY_F1'),
      arguments: text,
      program: text,
      command: text,
      patterns: text,
      background: text.map((name) => `~/${name}`),
      clock: fc.constantFrom('none', '%H:%M', '%A %-d %B'),
    };
    const model = Object.fromEntries(KEYS.map((key) => [key, byKind[SCHEMA[key].kind]]));
    const style = fc.record({ whitespace: fc.boolean(), align: fc.boolean(), sort: fc.boolean() });
    const platform = fc.constantFrom('linux', 'win32');
    fc.assert(
      fc.property(fc.record(model, { requiredKeys: [] }), style, platform, (values, style, platform) => {
        const file = ini.stringify({ other: { a: 'b' }, [SECTION[dialect]]: values }, { ...style, platform });
        const layer = readLayer('f', file, dialect);
        expect([layer.values, layer.problems]).toEqual([values, []]);
        for (const [key, value] of Object.entries(ini.parse(file)[SECTION[dialect]] ?? {})) {
          expect(lookUp(file, dialect, SECTION[dialect], key)).toBe(String(value));
        }
      }),
      SEEDED,
    );
  });

  test('any text gives settings of the declared types, and problems on lines that exist', () => {
    const piece = fc.oneof(
      fc.constantFrom(...KEYS.map((key) => `\n${key}=`)),
      fc.constantFrom(...'\n\r\\#;"\'[]= -15m'),
      fc.string({ unit: 'binary', maxLength: 3 }),
    );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 60, size: 'max' }), (pieces) => {
        const layer = readBody(dialect, pieces.join(''));
        const settings = withDefaults(layer.values);
        for (const key of KEYS) expect(typeof settings[key]).toBe(typeof DEFAULTS[key]);
        for (const { line } of layer.problems) expect(layer.text?.split('\n')[line - 1]).toBeDefined();
      }),
      SEEDED,
    );
  });
});

describe('config.ini', () => {
  test.each([
    ['--color #112233 # dark', '--color #112233 # dark'],
    [String.raw`\sa\tb\\c`, ' a\tb\\c'],
    [String.raw`my\ file`, String.raw`my\ file`],
  ])('free text %j is %j', (written, value) => {
    expect(readBody('keyfile', `backend_args = ${written}`).values).toEqual({ backend_args: value });
  });

  test('keys above any header count as [General]', () => {
    expect(readLayer('f', 'backend = gdm\r', 'keyfile').values).toEqual({ backend: 'gdm' });
  });

  test('quotes stay around the path of a program that exists', () => {
    const command = `"${put(`${newHome().home}/my script`, '')}"`;
    expect(readBody('keyfile', `on_lock = ${command}`).values).toEqual({ on_lock: command });
  });

  test('a Wayfire file read as config.ini points at --wayfire', () => {
    expect(readLayer('f', integration('backend = gdm'), 'keyfile').problems[0]?.message).toContain(
      '--wayfire',
    );
  });
});

describe('wayfire.ini', () => {
  test.each([
    ['a # b', 'a'],
    [String.raw`--color \#112233`, '--color #112233'],
    ['a \\\n  b \\ # why\n  c', 'a   b   c'],
    ['a \\\n# ends it\n', 'a'],
    ['a\\\\\nidle_warning = 1', 'a\\'],
    [String.raw`a\nb`, String.raw`a\nb`],
  ])('free text %j is %j', (written, value) => {
    expect(readBody('wayfire', `on_lock = ${written}`).values.on_lock).toBe(value);
  });

  test('other sections are not our business, and line numbers survive continuations', () => {
    const text = `[core]\nplugins = \\\n  a \\\n  b\nnonsense\n${general('backend = gdm')}${integration('lock = ?')}`;
    const layer = readLayer('f', text, 'wayfire');
    expect([layer.values, layer.problems.map(({ line }) => line)]).toEqual([{}, [9]]);
    expect(lookUp(text, 'wayfire', 'core', 'plugins')).toBe('a   b');
  });

  test('a lenient spelling that WCM would reset gets a note', () => {
    expect(readBody('wayfire', 'lock_on_sleep = no\nallow_unlock = TRUE\nidle_warning = 5m').notes).toEqual([
      expect.stringMatching(/^test.ini:2: WCM would reset .*"lock_on_sleep = false"/),
    ]);
    expect(readBody('wayfire', 'On_Lock = curl -u me:secret').notes).toEqual([
      expect.stringContaining('write "on_lock = …"'),
    ]);
  });
});
