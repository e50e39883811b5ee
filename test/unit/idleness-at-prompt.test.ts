import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { IdlenessAtPrompt } from '../../src/adapters/activity/idleness-at-prompt.ts';

const WATCHES = ['dark', 'command'].map((id) => ({ id, ms: 10_000, ignoreInhibitors: true }));

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

function atPrompt() {
  const heard: string[] = [];
  const idleness = new IdlenessAtPrompt(vi.fn(), ({ type, id }) => heard.push(`${type} ${id}`));
  const quiet = idleness.follow(WATCHES, 1, []).at(-1)?.id ?? '';
  const after = (ms: number) => vi.advanceTimersByTime(ms) && heard.splice(0);
  return { idleness, quiet, after };
}

test('behind an inhibitor it counts from the last input that the witness saw', () => {
  const { idleness, after } = atPrompt();
  expect(after(9000)).toEqual([]);
  idleness.onInput();
  expect([after(9999), after(1000)]).toEqual([[], ['idled dark', 'idled command']]);
  idleness.onInput();
  expect(after(0)).toEqual(['resumed dark', 'resumed command']);
});

test('while nothing inhibits, the compositor alone counts, and its key bindings are input', () => {
  const { idleness, quiet, after } = atPrompt();
  idleness.onReport('idled', quiet);
  expect(after(60_000)).toEqual([]);
  idleness.onReport('resumed', quiet);
  expect([after(9999), after(1000)]).toEqual([[], ['idled dark', 'idled command']]);
});

test('the end of the prompt lights the screen, and undoes no command', () => {
  const { idleness, after } = atPrompt();
  after(10_000);
  expect(idleness.follow(WATCHES, null, ['dark'])).toEqual(WATCHES);
  expect(after(60_000)).toEqual(['resumed dark']);
});
