import { expect, test } from 'vitest';
import {
  type Candidate,
  chooseCompositor,
  exemptionOf,
  mayReplace,
} from '../../../src/core/choice/compositor.ts';
import { paceRestarts } from '../../../src/core/restart/back-off.ts';

type Sketch = Partial<Candidate> & Pick<Candidate, 'origin'>;

const own = (sketch: Sketch): Candidate => ({
  socket: 'own',
  start: 2,
  session: '1',
  outer: null,
  exemption: null,
  ...sketch,
});
const other = (sketch: Sketch): Candidate => own({ socket: 'other', start: 3, ...sketch });

test.each<[string, Sketch, Sketch]>([
  ['one in a window', { origin: 'login' }, { origin: 'stray', outer: 'own' }],
  ['a headless one', { origin: 'login' }, { origin: 'stray' }],
  ['one that its own process started', { origin: 'login' }, { origin: 'login', outer: 'own' }],
  ['one over SSH', { origin: 'service' }, { origin: 'stray', session: '2' }],
  ['one started as a service', { origin: 'service' }, { origin: 'service', session: null }],
  [
    'a survivor that it was handed the name of',
    { origin: 'service', outer: 'other' },
    { origin: 'stray', start: 1 },
  ],
  ['one that outlived its predecessor', { origin: 'login' }, { origin: 'stray', start: 1, outer: 'own' }],
  ['an older service', { origin: 'login', outer: 'other' }, { origin: 'service', start: 1, session: null }],
  [
    "another login's GNOME",
    { origin: 'stray' },
    { origin: 'service', start: 1, session: '2', exemption: 'own-lock' },
  ],
  [
    'a window in it, if it is GNOME',
    { origin: 'service', exemption: 'own-lock' },
    { origin: 'stray', outer: 'own' },
  ],
  [
    'one on the socket of its stale variable',
    { origin: 'service', outer: 'other' },
    { origin: 'stray', outer: 'own' },
  ],
])('the desktop is preferred to %s, whichever is named', (_, desktop, guest) => {
  for (const named of ['own', 'other', 'gone', null]) {
    expect(chooseCompositor([own(desktop), other(guest)], named)?.socket).toBe('own');
    expect(chooseCompositor([other(guest), own(desktop)], named)?.socket).toBe('own');
  }
});

test.each<[string, Sketch]>([
  ["a second login's desktop", { origin: 'login', session: '2' }],
  ["a second login's service", { origin: 'service', session: '2' }],
  ['a relay', { origin: 'relay', outer: 'own' }],
])('%s is chosen only by name', (_, second) => {
  const both = [own({ origin: 'login' }), other(second)];
  expect(chooseCompositor(both, 'other')?.socket).toBe('other');
  expect(chooseCompositor(both, null)?.socket).toBe('own');
});

test.for([
  ['gnome-shell', 'user', 'own-lock'],
  ['cosmic-comp', 'user', 'own-lock'],
  ['kwin_wayland_wr', 'user', 'own-lock'],
  ['.gnome-shell-wr', '', 'own-lock'],
  ['sway', 'greeter', 'greeter'],
  ['sway', 'user', null],
  ['', '', null],
] as const)('%s in a session of class %s is exempt: %s', ([name, sessionClass, exemption]) => {
  expect(exemptionOf(name, sessionClass)).toBe(exemption);
});

test('a running daemon moves to a later compositor of its own login, or to one of higher standing', () => {
  const guarded = own({ origin: 'stray' });
  expect(mayReplace(other({ origin: 'login' }), guarded)).toBe(true);
  expect(mayReplace(other({ origin: 'login', session: '2' }), guarded)).toBe(true);
  expect(mayReplace(other({ origin: 'service', session: '2', start: 1 }), guarded)).toBe(true);
  expect(mayReplace(other({ origin: 'stray', session: '2' }), guarded)).toBe(false);
  expect(mayReplace(other({ origin: 'login', session: '2', exemption: 'greeter' }), guarded)).toBe(false);
  expect(mayReplace(other({ origin: 'login', session: '2' }), own({ origin: 'service' }))).toBe(false);
  expect(mayReplace(guarded, guarded)).toBe(false);
  expect(mayReplace(own({ origin: 'login' }), guarded)).toBe(false);
});

test('restarts are forgotten at once, except in a loop', () => {
  let starts: number[] = [Number.NaN];
  const waits = [...Array(20).keys(), 100].map((second) => {
    const pace = paceRestarts(starts, second * 1000);
    starts = pace.starts;
    return pace.forgetAfterMs;
  });
  expect(waits).toEqual([...Array(12).fill(0), ...Array(8).fill(10_000), 0]);
});
