// The example file, the Wayfire metadata and the manual all repeat the declaration, and must not drift from it.
import { readFileSync } from 'node:fs';
import { XMLParser } from 'fast-xml-parser';
import { describe, expect, test } from 'vitest';
import { withKeyTables } from '../../../packaging/key-tables.ts';
import { configPage } from '../../../packaging/man-pages.ts';
import { USAGE } from '../../../src/config/flags.ts';
import { readLayer } from '../../../src/config/layer.ts';
import { BACKEND_CHOICES, DEFAULTS, KEYS, SCHEMA, withDefaults } from '../../../src/config/schema.ts';
import { STEP_KEYS, stepWithDefaults } from '../../../src/config/step-schema.ts';
import { resolveSteps } from '../../../src/config/steps.ts';
import { ACTION_SLOTS, ACTIONS, INHIBITOR_VIEWS } from '../../../src/core/settings.ts';
import { readBody } from './helpers.ts';

const read = (path: string) => readFileSync(new URL(`../../../${path}`, import.meta.url), 'utf8');
const WRITTEN_DEFAULTS = KEYS.map((key) => [key, SCHEMA[key].follows ? '' : String(DEFAULTS[key])]).sort();

describe('the example config.ini', () => {
  const example = read('config/config.ini');

  test('sets nothing as it is', () => {
    const { values, steps, problems } = readLayer('f', example, 'keyfile');
    expect([values, steps.size, problems]).toEqual([{}, 0, []]);
  });

  test('shows a good step with every key', () => {
    const section = example.slice(example.indexOf('# [Step')).replace(/^# ?/gm, '');
    const { steps, problems } = readLayer('f', section, 'keyfile');
    expect([...problems, ...resolveSteps([steps]).problems]).toEqual([]);
    expect(Object.keys(steps.get('suspend').lines)).toEqual(STEP_KEYS);
  });

  test('shows every setting with its default', () => {
    const shown = [...example.matchAll(/^#(\w+) = ?(.*)$/gm)].map(([, key, value]) => [key, value]);
    expect(shown.sort()).toEqual(WRITTEN_DEFAULTS);
  });
});

describe('the Wayfire metadata', () => {
  const parser = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '', parseTagValue: false });
  const { plugin } = parser.parse(read('native/wayfire-plugin/screenlock_integration.xml')).wayfire;
  const options = plugin.group.flatMap((group) => group.option);

  test('has every setting with its default, type, label and tooltip', () => {
    expect(plugin).toMatchObject({ _short: 'Lockscreen integration', category: 'Desktop' });
    expect(options.map((option) => [option.name, option.default]).sort()).toEqual(WRITTEN_DEFAULTS);
    for (const { name, type, _short, _long } of options) {
      expect(type, name).toBe({ boolean: 'bool', binding: 'key' }[SCHEMA[name].kind] ?? 'string');
      expect(_short && _long, name).toBeTruthy();
    }
  });

  test('offers every backend', () => {
    const { desc } = options.find(({ name }) => name === 'backend');
    expect(desc.map(({ value }) => value)).toEqual(BACKEND_CHOICES);
  });

  test('its defaults, written out, leave the battery timeout following the other', () => {
    const written = options.map((option) => `${option.name} = ${option.default}`).join('\n');
    const { values, problems } = readBody('wayfire', `${written}\nidle_lock_timeout = 60`);
    expect([withDefaults(values), problems]).toEqual([withDefaults({ idle_lock_timeout: 60 }), []]);
  });
});

describe('the manual', () => {
  const manual = read('docs/configuration.md');
  const section = (title: string) => manual.split(/^## /m).find((part) => part.startsWith(title)) ?? '';

  test('has the text of the key reference, which `vitest -u` writes into it', async () => {
    await expect(withKeyTables(manual)).toMatchFileSnapshot('../../../docs/configuration.md');
  });

  test('names every backend', () => {
    const [about = ''] = /^`backend` is .*/m.exec(manual) ?? [];
    for (const name of BACKEND_CHOICES) expect(about).toContain(`\`${name}\``);
  });

  test('lists every setting with its default', () => {
    const rows = [...section('Settings').matchAll(/^\| `(\w+)` +\| (?:`([^`]*)`)? *\|/gm)];
    const listed = rows.flatMap(([, key, value = '']) =>
      key.includes('_N_') ? ACTION_SLOTS.map((slot) => [key.replace('N', `${slot}`), value]) : [[key, value]],
    );
    expect(listed.sort()).toEqual(WRITTEN_DEFAULTS);
  });

  test("lists every key of a step with its default, and the keys' choices", () => {
    const rows = [...section('Steps').matchAll(/^\| `(\w+)` \| (?:`([^`]*)` )?\|(.*)/gm)];
    expect(rows.map(([, key]) => key)).toEqual(STEP_KEYS);
    const written = rows.map(([, key, value = '']) => `${key} = ${value}`).join('\n');
    const { values } = readLayer('f', `[Step a]\n${written}`, 'keyfile').steps.get('a');
    expect(stepWithDefaults('a', values)).toEqual(stepWithDefaults('a', {}));
    const choices = (name: string) =>
      rows
        .find(([, key]) => key === name)[3]
        .split('. ')[0]
        .match(/(?<=`)[\w-]+(?=`)/g);
    expect([choices('action'), choices('inhibitors')]).toEqual([ACTIONS, INHIBITOR_VIEWS]);
  });

  test('lists the flags of the usage text', () => {
    const flags = (text: string) => [...new Set(text.match(/--[a-z][a-z-]+/g))].sort();
    expect(flags(section('Flags'))).toEqual(flags(USAGE));
  });
});

describe('the man page', () => {
  const page = configPage();

  test('has an entry for every key, and no Markdown', () => {
    const terms = [...page.matchAll(/^\.TP\n\\fB(\w+)\\fR.*\n[^.]/gm)].map(([, key]) => key);
    const keys = new Set(KEYS.map((key) => key.replace(/_\d_/, '_N_')));
    expect(terms.sort()).toEqual([...keys, ...STEP_KEYS].sort());
    expect(page).not.toMatch(/`|\]\(/);
  });

  test('has an example that reads without a problem', () => {
    const [, example = ''] = /^\.nf\n(.*?)^\.fi/ms.exec(page) ?? [];
    const { steps, problems } = readLayer('f', example, 'keyfile');
    expect([steps.size, ...problems, ...resolveSteps([steps]).problems]).toEqual([1]);
  });
});
