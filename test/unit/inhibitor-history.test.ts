import { expect, test } from 'vitest';
import { stepWithDefaults } from '../../src/config/step-schema.ts';
import type { Event } from '../../src/core/events.ts';
import { InhibitorHistory } from '../../src/daemon/inhibitor-history.ts';
import { Core } from './core/drive.ts';

function watching(seesPastWindows: boolean, core = new Core({ idle_lock_timeout: 60 })) {
  const events = [];
  const history = new InhibitorHistory(
    { record: (_level, { event }) => events.push(event) },
    () => seesPastWindows,
  );
  const send = (event: Event) => history.follow({ event, state: core.send(event).state });
  send({ type: 'resume' });
  return { events, history, send };
}

test.for(['resumed', 'lock', 'stopping'] as const)(
  "a window's hold on the idle lock ends with %s",
  (type) => {
    const { events, history, send } = watching(true);
    const [{ id }] = history.watches;
    send({ type: 'idled', id });
    expect(history.stillInhibiting('idle_lock_timeout')).toEqual([expect.stringContaining('window')]);
    expect(events).toEqual(['held']);
    send(type === 'resumed' ? { type, id } : { type });
    expect(events).toEqual(['held', 'released']);
  },
);

test('an unless command holds once, however often it is asked', () => {
  const core = new Core({
    steps: [stepWithDefaults('away', { timeout: 60, action: 'lock', unless: 'true' })],
  });
  const { events, history, send } = watching(false, core);
  const answer = (inhibits: boolean) =>
    send({ type: 'unless-answered', serial: core.state.idle.serial, inhibits });
  send({ type: 'idled', id: core.wants.idleWatches[0].id });
  for (const _ of [1, 2, 3]) {
    answer(true);
    send({ type: 'timer', name: 'step away' });
    expect(history.stillInhibiting('away')).toEqual(['its unless command']);
  }
  expect(events).toEqual(['held']);
  answer(false);
  expect(events).toEqual(['held', 'released']);
});

test('a compositor that cannot count past windows gets no second watch', () => {
  expect(watching(false).history.watches).toEqual([]);
});
