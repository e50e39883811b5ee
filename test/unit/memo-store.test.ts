import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseStored } from '../../src/adapters/memo-store.ts';

// As a released daemon wrote it. Every later one must read this.
const FORMAT_1 = `{"format":1,"memo":{"lock":{"reason":"sleep","covered":true,"run":7,"confirmed":true,
"recheck":false,"pinned":"gdm"},"resumes":[{"name":"idle_1_resume","command":"undim"}],"dark":true},
"processes":[{"run":7,"program":"swaylock","pid":4711,"start":12345}],"since":1790000000000}`;

test('the first format opens whole', () => {
  expect({ format: 1, ...parseStored(FORMAT_1) }).toEqual(JSON.parse(FORMAT_1));
});

test('a damaged file is refused, and never read as unlocked', () => {
  for (let length = 0; length < FORMAT_1.length; length++) {
    expect(() => parseStored(FORMAT_1.slice(0, length))).toThrow();
  }
  fc.assert(
    fc.property(fc.json(), (text) => void expect(() => parseStored(text)).toThrow()),
    { seed: 1 },
  );
});
