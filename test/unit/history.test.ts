import { Readable } from 'node:stream';
import { json, text } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseExport } from '../../src/adapters/journal/export-format.ts';
import { eventsIn, FIELDS } from '../../src/cli/history/events.ts';
import { journalTime } from '../../src/cli/history/index.ts';
import { historyJson, historyText, span } from '../../src/cli/history/text.ts';

const events = (...batches) => json(historyJson(eventsIn(Readable.from(batches))));
const linesOf = async (...batches) =>
  (await text(historyText(eventsIn(Readable.from(batches))))).split('\n').slice(0, -1);

/** As journalctl prints an entry. */
function exported(fields: Record<string, string>): Buffer {
  const parts = Object.entries(fields).flatMap(([name, value]) => {
    if (!/\p{Cc}/u.test(value)) return Buffer.from(`${name}=${value}\n`);
    const length = Buffer.alloc(8);
    length.writeBigUInt64LE(BigInt(Buffer.byteLength(value)));
    return [Buffer.from(`${name}\n`), length, Buffer.from(`${value}\n`)];
  });
  return Buffer.concat([...parts, Buffer.from('\n')]);
}

const own = (event: string) => ({ SCREENLOCK_EVENT: event, MESSAGE: event });
const HELPER = { SYSLOG_IDENTIFIER: 'unix_chkpwd', MESSAGE: 'password check failed for user (ada)' };
const module = (service: string, name = 'unix') => ({
  MESSAGE: `pam_${name}(${service}:auth): authentication failure; logname= uid=1000`,
});

test.for([
  ['the helper and its echo', [own('locked'), HELPER, module('swaylock'), HELPER], 2],
  ['another module', [module('gtklock', 'sss'), module('gtklock', 'sss')], 2],
  [
    "a script's own service",
    [{ ...module('login'), _SYSTEMD_USER_UNIT: 'wayland-screenlock-proxy-keeper-7.scope' }],
    1,
  ],
  ['sudo', [own('locked'), own('unlocked'), HELPER, module('sudo')], 0],
] as const)('wrong passwords are counted once each: %s', async ([, fields, count]) => {
  const found = await events(fields.map((each, at) => ({ time: 1000 + at, fields: each })));
  expect(found.filter(({ event }) => event === 'wrong-password')).toHaveLength(count);
});

test('equal events in a row share a line', async () => {
  const at = (time: number, event: string) => ({ time, fields: own(event) });
  const lines = await linesOf([at(0, 'a'), at(1000, 'b')], [at(2000, 'b'), at(3000, 'a')]);
  expect(lines.map((line) => line.slice(21))).toEqual([
    'a',
    expect.stringMatching(/^b \(2 times, until .*:02\)$/),
    'a',
  ]);
});

test('spans and times are written as people do', () => {
  expect([14, 1500, 59_990, 3_599_000, 30_000_000].map(span)).toEqual([
    '14 ms',
    '1.5 s',
    '1 min',
    '1 h 0 min',
    '8 h 20 min',
  ]);
  expect(
    ['12h', '5 min', '7d', 'yesterday', '1970-01-01T00:00:01.500Z'].map((text) => journalTime(text)),
  ).toEqual(['-43200s', '-300s', '-7d', 'yesterday', '@1.500']);
});

test.for(['720h', '1d12h', '1 week 2 days', '1.5d', '2months'])('%s is a span into the past', (span) => {
  expect(journalTime(span)).toBe(`-${span}`);
});

test('a span that says which way it points is left as it is', () => {
  const spans = ['2 days ago', '-1d12h', '2026-03-02 22:00'];
  expect(spans.map((span) => journalTime(span))).toEqual(spans);
});

test('a time of day is the last one that has passed', () => {
  const morning = new Date(2026, 2, 3, 8);
  expect(journalTime('22:00', morning)).toBe(`@${new Date(2026, 2, 2, 22).getTime() / 1000}`);
  expect(journalTime('7:30:05', morning)).toBe(`@${new Date(2026, 2, 3, 7, 30, 5).getTime() / 1000}`);
});

test('a long history is printed while it is read, with late records in their place', async () => {
  let batchesRead = 0;
  async function* journal() {
    for (; batchesRead < 200; batchesRead++) {
      const times = Array.from({ length: 100 }, (_, at) => batchesRead * 100 + at);
      yield times.map((time) => ({ time: time % 7 === 0 ? time - 150 : time, fields: own('same') }));
    }
  }
  await historyJson(eventsIn(journal())).next();
  expect(batchesRead).toBeLessThan(50);
  batchesRead = 0;
  const times = (await json(historyJson(eventsIn(journal())))).map(({ time }) => time);
  expect([times.length, times]).toEqual([20_000, times.toSorted()]);
  batchesRead = 0;
  expect(await text(historyText(eventsIn(journal())))).toMatch(/^.* same \(20000 times, until .*\)\n$/);
  expect(await events()).toEqual([]);
});

test('whatever a program writes into the journal arrives whole, and gives one harmless line at most', async () => {
  const value = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.double().map(String),
    fc.constantFrom('\n\nMESSAGE=forged\n', 'a=b', 'Süße'),
  );
  const entry = fc.dictionary(fc.constantFrom(...FIELDS), value, { noNullPrototype: true });
  await fc.assert(
    fc.asyncProperty(fc.array(entry), fc.nat(), async (written, cut) => {
      const stamped = written.map((fields) => ({ __REALTIME_TIMESTAMP: '1000', ...fields }));
      const bytes = Buffer.concat(stamped.map((fields) => exported({ _OTHER: 'x\ny', ...fields })));
      const names = ['__REALTIME_TIMESTAMP', ...FIELDS];
      const at = cut % (bytes.length + 1);
      const first = parseExport(bytes.subarray(0, at), names);
      const { entries } = parseExport(Buffer.concat([first.rest, bytes.subarray(at)]), names);
      expect([...first.entries, ...entries].map(({ fields }) => fields)).toEqual(stamped);
      const lines = await linesOf(first.entries, entries);
      expect(lines.length).toBeLessThanOrEqual(written.length);
      expect(lines.join('')).not.toMatch(/\p{Cc}/u);
    }),
    { seed: 1, numRuns: 300 },
  );
});
