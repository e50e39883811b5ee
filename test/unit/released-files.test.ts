// What earlier releases stored must still open, and mean the same.
import { readdirSync, readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { parseProblemList } from '../../src/adapters/store/problem-store.ts';
import { parseStored } from '../../src/adapters/store/state-file.ts';
import { eventsIn, FIELDS, MATCHES } from '../../src/cli/history/events.ts';
import { isOurUnit, UNITS } from '../../src/cli/install/units.ts';
import { loadConfig } from '../../src/config/load.ts';
import { newHome } from './config/helpers.ts';

const RELEASES = ['bdad250', '3bd2b08'];

const pathOf = (file: string) => fileURLToPath(new URL(`../fixtures/released/${file}`, import.meta.url));
const read = (file: string) => readFileSync(pathOf(file), 'utf8');

test.for(['example', 'config', 'wayfire'])("the first release's %s.ini gives the same settings", (name) => {
  const configFile = pathOf(`bdad250/${name}.ini`);
  const { settings, problems } = loadConfig({ env: newHome().env, configFile, wayfire: name === 'wayfire' });
  expect(problems).toEqual([]);
  expect(settings).toMatchObject(JSON.parse(read(`bdad250/${name}.settings.json`)));
});

test.for(RELEASES)('the state file of %s opens whole', (release) => {
  const text = read(`${release}/state`);
  const stored = parseStored(text);
  expect({ format: 1, ...stored }).toMatchObject(JSON.parse(text));
  expect(stored.memo).toMatchObject({
    lock: { reason: 'request', run: 1 },
    resumes: [{ name: 'idle_1_resume', command: 'rm dimmed' }],
    dark: true,
  });
});

test('the stored problems open whole', () => {
  const text = read('3bd2b08/problems');
  const { login, ...list } = JSON.parse(text);
  expect(list.present).toMatchObject([{ kind: 'command', subject: 'on_lock' }]);
  expect(parseProblemList(text, login)).toMatchObject(list);
});

test("the journal's records are found, and give the same history", async () => {
  const isFound = (fields: Record<string, string>) =>
    MATCHES.some((group) =>
      group.every((match) => Object.entries(fields).some((field) => field.join('=') === match)),
    );
  const entries = read('3bd2b08/journal')
    .split('\n')
    .flatMap((line) => (line ? JSON.parse(line) : []))
    .filter(isFound)
    .map((all) => ({
      time: Math.floor((all._SOURCE_REALTIME_TIMESTAMP ?? all.__REALTIME_TIMESTAMP) / 1000),
      fields: Object.fromEntries(FIELDS.map((name) => [name, all[name]])),
    }));
  expect((await Readable.from(eventsIn(Readable.from([entries]))).toArray()).flat()).toEqual(
    JSON.parse(read('3bd2b08/history.json')),
  );
});

test.for(RELEASES)('the units of %s are known as ours', (release) => {
  const names = readdirSync(pathOf(`${release}/units`));
  expect(UNITS).toEqual(expect.arrayContaining(names));
  expect(names.filter((name) => !isOurUnit(pathOf(`${release}/units/${name}`)))).toEqual([]);
});
