// Our two readers against the libraries whose syntax they follow.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { type Dialect, lookUp, parseIni } from '../../src/config/ini.ts';
import { keyNames } from '../../src/config/key-names.ts';
import { readLayer, SECTION } from '../../src/config/layer.ts';
import { DEFAULTS, KEYS, type Key, withDefaults } from '../../src/config/schema.ts';
import { resolveSteps } from '../../src/config/steps.ts';
import type { Desktop } from '../bed/desktop.ts';
import { expect, test } from '../bed/fixture.ts';
import { quote } from '../bed/host.ts';
import { PRODUCT } from '../bed/product.ts';
import { BOOLEAN_KEYS, files, freeText, TEXT_KEYS, TIME_KEYS } from './config-oracle/files.ts';

const SAMPLES = { seed: 20_250_822, numRuns: 1000 };
const ORACLE = '/usr/local/lib/config-oracle';

/** For each text, the fields that oracle.cpp describes. */
async function ask(desktop: Desktop, mode: Dialect | 'edit', keys: readonly string[], texts: string[]) {
  const compile = `g++ -std=c++17 -Wall -Wextra -x c++ - -o ${ORACLE} $(pkg-config --cflags --libs glib-2.0 wf-config)`;
  const source = readFileSync(new URL('config-oracle/oracle.cpp', import.meta.url));
  await desktop.root(`if [ -e ${ORACLE} ]; then cat >/dev/null; else ${compile}; fi`, { input: source });
  const command = [ORACLE, mode, `${PRODUCT}/native/wayfire-plugin`, ...keys].map(quote).join(' ');
  const lines = (await desktop.root(command, { input: `${texts.join('\0')}\0` })).split('\n');
  expect(lines).toHaveLength(texts.length);
  const decode = (field: string) => (field === '-' ? undefined : Buffer.from(field, 'hex').toString());
  return lines.map((line) => line.split(',').slice(0, -1).map(decode));
}

const inOurSection = (key: string) => `${SECTION.wayfire}/${key}`;
const settingsOf = (text: string, dialect: Dialect) => withDefaults(readLayer('f', text, dialect).values);

/** Compares as text without trailing blanks, and counts values that are more than the default. */
function comparer() {
  let count = 0;
  return {
    count: () => count,
    agree(text: string, dialect: Dialect, key: Key, real: string | undefined) {
      if (real === undefined) return;
      const ours = String(settingsOf(text, dialect)[key]);
      expect(ours.trimEnd(), `${key} in ${JSON.stringify(text)}`).toBe(real.trimEnd());
      if (ours !== String(DEFAULTS[key])) count += 1;
    },
  };
}

test('where GKeyFile gives a value, config.ini is read the same', async ({ start }) => {
  const texts = fc.sample(files('keyfile'), SAMPLES);
  const keys = [...TEXT_KEYS, ...TIME_KEYS, ...BOOLEAN_KEYS];
  const answers = await ask(await start({ login: false }), 'keyfile', keys, texts);
  const { agree, count } = comparer();
  for (const [sample, text] of texts.entries()) {
    for (const [index, key] of keys.entries()) {
      const typeOffset = ['string', 'number', 'boolean'].indexOf(typeof DEFAULTS[key]);
      agree(text, 'keyfile', key, answers[sample][index * 3 + typeOffset]);
    }
  }
  expect(count()).toBeGreaterThan(SAMPLES.numRuns);
});

test('where wf-config gives a value, wayfire.ini is read the same', async ({ start }) => {
  const texts = fc.sample(files('wayfire'), SAMPLES);
  const keys = [...TEXT_KEYS, ...TIME_KEYS, ...BOOLEAN_KEYS, 'lock'] as const;
  const answers = await ask(await start({ login: false }), 'wayfire', keys.map(inOurSection), texts);
  const { agree, count } = comparer();
  for (const [sample, text] of texts.entries()) {
    for (const [index, key] of keys.entries()) {
      const real = answers[sample][index];
      expect(real, `${key} is in the metadata`).toBeDefined();
      // To wf-config a time is a string, so only a plain number is a value to compare.
      if (typeof DEFAULTS[key] !== 'number' || /^(0|[1-9]\d*)$/.test(real)) agree(text, 'wayfire', key, real);
    }
  }
  expect(count()).toBeGreaterThan(SAMPLES.numRuns);
});

test('a key name is refused exactly where wf-config refuses it', async ({ start }) => {
  const desktop = await start({ login: false });
  const kernel = await desktop.root("grep -oP '^#define \\KKEY_\\w+' /usr/include/linux/input-event-codes.h");
  const names = new Set([...keyNames(), ...kernel.split('\n'), 'KEY_ESCAPE', 'KEY_RETURN']);
  const texts = [...names].map((name) => `[${SECTION.wayfire}]\nlock = <alt> ${name}\n`);
  const real = (await ask(desktop, 'wayfire', [inOurSection('lock')], texts)).map(([lock]) => lock);
  expect(texts.map((text) => settingsOf(text, 'wayfire').lock)).toEqual(real);
  expect(real.at(-1)).toBe(DEFAULTS.lock);
  expect(readLayer('f', texts.at(-1), 'wayfire').problems).toMatchObject([{ line: 2 }]);
});

test('what wf-config saves for WCM is read back as it was typed', async ({ start }) => {
  const typed = fc.sample(freeText, { ...SAMPLES, numRuns: 300 }).map((text) => text.trim());
  const answers = await ask(await start({ login: false }), 'edit', [inOurSection('on_lock')], typed);
  for (const [sample, [, saved]] of answers.entries()) {
    expect(settingsOf(saved, 'wayfire')).toEqual({ ...DEFAULTS, on_lock: typed[sample] });
  }
});

test('saving an untouched panel changes no effective setting', async ({ start }) => {
  const ours = `[${SECTION.wayfire}]\nidle_lock_timeout = 5m\nlock_on_sleep = False\nlock = none\nbackend_args = -c \\#123456\n`;
  const texts = ['[core]\n', ours];
  const answers = await ask(await start({ login: false }), 'wayfire', [inOurSection('lock')], texts);
  for (const [sample, [, saved]] of answers.entries()) {
    const { lines, problems, notes } = readLayer('f', saved, 'wayfire');
    expect([Object.keys(lines).sort(), problems, notes]).toEqual([[...KEYS].sort(), [], []]);
    expect(settingsOf(saved, 'wayfire')).toEqual(settingsOf(texts[sample], 'wayfire'));
  }
});

test('saving in WCM keeps every step, whatever its commands hold', async ({ start }) => {
  const awkward = ['echo "#1" ##', 'grep a\\#b', 'printf "a\\n" \\', 'a\\\\', 'a=b; [ c ]'];
  const generated = fc.sample(freeText, { ...SAMPLES, numRuns: 200 }).map((text) => `x ${text}`.trim());
  const commands = [...awkward, ...generated];
  const texts = commands.map((command) => {
    const written = command.replaceAll('#', '\\#').replace(/\\$/, '\\\\');
    return [
      `[screenlock_step:dim]\ntimeout = 2m # why\ncommand = ${written}\nresume = a \\\n  b`,
      `[${SECTION.wayfire}]\nidle_warning = 10`,
      `[ Screenlock_Step: Späte Ruhe ]\nTimeout_On_Battery = "10 min"\n; timeout = 1\nunless = ${written}`,
      '[screenlock_step:späte ruhe] # again\naction = Suspend\n',
    ].join('\n');
  });
  const stepsOf = (text: string) => resolveSteps([readLayer('f', text, 'wayfire').steps]).steps;
  const answers = await ask(await start({ login: false }), 'wayfire', ['screenlock_step:dim/command'], texts);
  for (const [sample, [real, saved]] of answers.entries()) {
    const command = commands[sample];
    expect(real).toBe(command);
    expect(stepsOf(texts[sample])).toMatchObject([
      { name: 'dim', timeout: 120, command, resume: 'a   b' },
      { name: 'Späte Ruhe', timeout: 0, timeout_on_battery: 600, action: 'suspend', unless: command },
    ]);
    expect(saved).toContain('idle_4_resume');
    expect(new Set(stepsOf(saved))).toEqual(new Set(stepsOf(texts[sample])));
  }
});

test("Wayfire's stock wayfire.ini is read as wf-config reads it", async ({ start }) => {
  const desktop = await start({ login: false });
  const stock = await desktop.root(`zcat -f "$(dpkg -L wayfire | grep -m1 '/wayfire\\.ini')"`);
  const entries = [...parseIni(stock, 'wayfire')].filter((line) => line.type === 'entry');
  const names = entries.map(({ section, key }) => `${section}/${key}`);
  const [real] = await ask(desktop, 'wayfire', names, [stock]);
  expect(entries.map(({ section, key }) => lookUp(stock, 'wayfire', section, key))).toEqual(
    real.slice(0, -1),
  );
  expect(lookUp(stock, 'wayfire', 'core', 'plugins')?.split(/\s+/)).toContain('command');

  await desktop.write('wayfire.ini', `${stock}\n[${SECTION.wayfire}]\nidle_lock_timeout = 5m\n`);
  expect(
    JSON.parse(await desktop.user('screenlockctl check-config --json wayfire.ini', { as: 'ssh' })),
  ).toMatchObject({
    settings: { ...DEFAULTS, idle_lock_timeout: 300, idle_lock_timeout_on_battery: 300 },
    problems: [],
  });
});
