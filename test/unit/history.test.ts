import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseEntry } from '../../src/adapters/journal/reader.ts';
import { eventsIn } from '../../src/cli/history/events.ts';
import { journalTime } from '../../src/cli/history/index.ts';
import { historyLines, span } from '../../src/cli/history/text.ts';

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
] as const)('wrong passwords are counted once each: %s', ([, fields, count]) => {
  const events = eventsIn(fields.map((each, at) => ({ time: 1000 + at, fields: each })));
  expect(events.filter(({ event }) => event === 'wrong-password')).toHaveLength(count);
});

test('equal events in a row share a line', () => {
  const at = (time: number, event: string) => ({ time, fields: own(event) });
  const lines = historyLines(eventsIn([at(0, 'a'), at(1000, 'b'), at(2000, 'b'), at(3000, 'a')]));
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

test('whatever a program writes into the journal gives one harmless line at most', () => {
  const names = [
    'MESSAGE',
    'SCREENLOCK_EVENT',
    'SCREENLOCK_TIME',
    'SCREENLOCK_MS',
    'SCREENLOCK_CONSTRUCTOR',
    '_SOURCE_REALTIME_TIMESTAMP',
  ];
  const value = fc.oneof(
    fc.jsonValue(),
    fc.string({ unit: 'binary' }),
    fc.array(fc.nat(255)),
    fc.double().map(String),
  );
  fc.assert(
    fc.property(fc.dictionary(fc.constantFrom(...names), value), (fields) => {
      const entry = parseEntry(JSON.stringify({ __REALTIME_TIMESTAMP: '1000', ...fields }));
      const lines = historyLines(eventsIn(entry ? [entry] : []));
      expect(lines.length).toBeLessThan(2);
      expect(lines.join('')).not.toMatch(/\p{Cc}/u);
    }),
    { seed: 1, numRuns: 500 },
  );
});
