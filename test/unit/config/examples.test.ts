// Every config example in the README and the manual must read as it is.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseIni } from '../../../src/config/ini.ts';
import { SECTION } from '../../../src/config/layer.ts';
import { loadConfig } from '../../../src/config/load.ts';
import { isKey } from '../../../src/config/schema.ts';
import { stepNameIn } from '../../../src/config/step-names.ts';
import { newHome, put } from './helpers.ts';

const ROOT = new URL('../../../', import.meta.url);
const PAGES = ['', 'docs/'].flatMap((folder) =>
  readdirSync(new URL(`./${folder}`, ROOT))
    .filter((file) => file.endsWith('.md'))
    .map((file) => folder + file),
);

/** Other programs' ini files are shown too, and have neither our sections nor our keys. */
function isOurs(text: string): boolean {
  const sections: unknown[] = Object.values(SECTION);
  const isStep = (section: string) =>
    (stepNameIn(section, 'keyfile') ?? stepNameIn(section, 'wayfire')) !== undefined;
  return [...parseIni(text, 'wayfire')].some(
    (line) =>
      sections.includes(line.section) ||
      isStep(line.section ?? '') ||
      (line.type === 'entry' && isKey(line.key)),
  );
}

const EXAMPLES = PAGES.flatMap((page) => {
  const markdown = readFileSync(new URL(page, ROOT), 'utf8');
  return [...markdown.matchAll(/^ *```ini\n(.*?)^ *```$/gms)]
    .filter(([, text]) => isOurs(text))
    .map(({ 1: text, index }) => ({ page, line: markdown.slice(0, index).split('\n').length, text }));
});

test('the examples are found', () => {
  expect(EXAMPLES.map(({ page }) => page)).toEqual(
    expect.arrayContaining(['docs/configuration.md', 'docs/idle.md']),
  );
});

test.for(EXAMPLES)('$page line $line reads without a problem or a note', ({ text }) => {
  const { env, config } = newHome();
  const wayfire = text.includes('[screenlock_');
  const { problems, notes } = loadConfig({ env, configFile: put(config, text), wayfire });
  expect([...problems, ...notes]).toEqual([]);
});
