// A compositor that lets one locker follow another only when it is told to.
import { expect, test } from 'vitest';
import { TRAITS } from '../../../src/adapters/compositor/traits.ts';
import { restartRefusal } from '../../../src/core/lock/requests.ts';
import { Core } from './drive.ts';

const report = (locked: boolean) => ({ type: 'reported', locked }) as const;
const answer = (works: boolean) => ({ type: 'takeover-answered', works }) as const;
const hyprland = () => new Core({ on_unlock: 'x' }, { traits: TRAITS.hyprland });
const locked = () => hyprland().request().hear('held').confirm().send(report(true)).pass('settle');
const inTheWay = () =>
  hyprland().request().pass('cover').hear('locked').send(report(true)).pass('settle').hear('held', 1);

test('the takeover is allowed for a replacement alone, while its request is held', () => {
  const core = locked().end('killed');
  expect(core.of('allow-takeover')).toEqual([]);
  expect(
    core
      .hear('held')
      .effects.slice(-2)
      .map(({ type }) => type),
  ).toEqual(['allow-takeover', 'tell-witness']);
  expect([core.wants.takeover, core.confirm().wants.takeover]).toEqual([true, false]);
});

test('the cover leaves only once it is known that a locker may follow', () => {
  expect(inTheWay().orders).toEqual(['hold 1']);
  expect(inTheWay().send(answer(true)).orders).toEqual(['hold 1', 'kill 2', 'release 1']);
  const stuck = inTheWay().send(answer(false), { type: 'restart-locker', backend: null }, { type: 'unlock' });
  expect(stuck.orders).toEqual(['hold 1', 'kill 1', 'unlock 2']);
});

test('without the socket, a locker that has asked is neither timed out nor restarted', () => {
  const core = hyprland().request().send(answer(false)).hear('held');
  expect(core.timerMs('locker')).toBeUndefined();
  expect(restartRefusal(core.state.lock, core.state.world)).toMatch(/present lock stays/);
  expect(core.send(answer(true)).pass('locker').orders).toContain('kill 1');
});

test('a locker of ours that somebody took over from ends with their unlock', () => {
  const core = locked().send(report(false)).pass('disagreement');
  expect([core.phase, core.commands, core.orders.at(-1)]).toEqual(['unlocked', ['on_unlock'], 'kill 1']);
});

test('whoever asks first keeps the screen', () => {
  const late = hyprland().request().send(report(true)).hear('held');
  const unanswered = hyprland().request().hear('held').send(report(true)).pass('disagreement');
  for (const core of [late, unanswered])
    expect([core.pass('settle').phase, core.orders.at(-1), core.of('allow-takeover')]).toEqual([
      'foreign',
      'kill 1',
      [],
    ]);
});

test('a cover that is never answered gives way to the shell that was before it', () => {
  const core = hyprland().request().exit('success').pass('cover').send(report(true)).pass('disagreement');
  expect([core.phase, core.wants.lockedHint, core.orders.at(-1)]).toEqual(['foreign', true, 'kill 2']);
});

test('a shield that had to stay makes way once the socket answers again', () => {
  const core = inTheWay().send(answer(false), answer(true));
  expect(core.starts).toEqual(['swaylock', 'cover', 'swaylock']);
});

test('without a witness, a locker that lost the race takes nothing over', () => {
  const core = new Core({}, { traits: { ...TRAITS.hyprland, allowsWitness: false } });
  expect(core.request().exit('failed').of('allow-takeover')).toEqual([]);
});

test('a cover that hears nothing about the takeover asks again', () => {
  expect(inTheWay().pass('takeover').of('allow-takeover')).toHaveLength(2);
});
