// The keeper reads a key that it was not sent as 0 or false, so a key renamed on one side would fail silently.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { keeperWant, standingOrder } from '../../src/core/standing-order.ts';
import { Core } from './core/drive.ts';

const source = readFileSync(new URL('../../native/keeper/order.cpp', import.meta.url), 'utf8');
const [, order = '', want = ''] = source.split(/^\w+ read(?:Order|Want)\(/m);
const keysIn = (text: string, call: RegExp) => [...text.matchAll(call)].map(([, key]) => key).sort();
const { state } = new Core();

test("the keeper reads exactly the terms of the core's order", () => {
  const { terms } = standingOrder(state.lock, state.world);
  expect(keysIn(order, /pairs\.(?:flag|number)\("(\w+)"/g)).toEqual(Object.keys(terms).sort());
});

test("the keeper reads exactly the keys of the core's want", () => {
  expect(keysIn(want, /pairs\.\w+\("(\w+)"/g)).toEqual(Object.keys(keeperWant(state)).sort());
});
