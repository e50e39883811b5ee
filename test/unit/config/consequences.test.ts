// What each kind of mistake is said to mean.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';
import { troubleOf } from '../../../src/config/problems.ts';
import { partsOf } from '../../../src/core/problems/explained.ts';
import { general, newHome, put } from './helpers.ts';

const SUSPEND = '[Step suspend]\ntimeout = 15m\naction = suspend';
const LOCK = '[Step lock]\ntimeout = 5m\naction = lock';

/** Stock mako has five lines of 36 characters, title included. */
const linesInMako = (text: string) => text.match(/\S.{0,35}(?=\s|$)|\S{36}/g)?.length ?? 0;

test.for([
  ['idle_lock_timout = 5m', 'Idle locking is off'],
  ['idle_lock_timeout = 5mn', 'Idle locking is off'],
  ['idle_lock_timeout: 5m', 'Idle locking is off'],
  ['[Generel]\nidle_lock_timeout = 5m', 'Idle locking is off'],
  ['[Step lock]\ntimout = 5m\naction = lock', 'Idle locking is off'],
  ['idle_lock_timeout = x\nidle_lock_timeout_on_battery = 5m', 'Idle locking is off on mains'],
  ['idle_lock_timeout = 5m\nidle_lock_timeout_on_batery = 1m', 'The battery timeout is left at 5 min'],
  [`idle_lock_timout = 5m\n${LOCK}`, 'idle_lock_timeout is off'],
  [`${SUSPEND}\non_lock = true`, 'The step "suspend" is off'],
  [`${SUSPEND}\nidle_lock_timeout = 5m`, 'Idle locking is off, and the step "suspend" is off'],
  [`${LOCK}\nunles = true`, 'The step "lock" locks without its bad lines'],
  ['[Stpe dim]\ntimeout = 5m', 'A section of the config is ignored'],
  ['on_lok = true', 'on_lock does not run'],
  ['lock_on_sleep = perhaps', 'lock_on_sleep is left at true'],
  ['backend = custom', 'Your locker is not used'],
  ['colour = red', 'A line of the config is ignored'],
])('%j: %s', ([text, consequence]) => {
  const { env, config } = newHome();
  put(config, general(text));
  const { problems } = loadConfig({ env });
  expect(problems.map((each) => each.consequence)).toEqual([consequence]);
  const { cause } = partsOf(troubleOf(problems[0]).message);
  expect(linesInMako(consequence) + linesInMako(cause)).toBeLessThanOrEqual(5);
});

test('what was good before a mistake is said to stay', () => {
  const { env, config } = newHome();
  put(config, general('idle_lock_timeout = 5m', SUSPEND));
  const before = loadConfig({ env });
  put(config, general('idle_lock_timeout = 5mn', SUSPEND, 'on_lock = true'));
  expect(loadConfig({ env }, before).problems.map((each) => each.consequence)).toEqual([
    'idle_lock_timeout is left at 5 min',
    'The step "suspend" keeps its last good form',
  ]);
});

test('idle locking is said to be off only when it is, and the consequence is the whole title', () => {
  const { env, config } = newHome();
  const pieces = [
    'idle_lock_timeout = 5m',
    'idle_lock_timout = 1',
    'timeout = x',
    '[Step a: b]',
    '[General]',
  ];
  const line = fc.oneof(fc.constantFrom(...pieces, LOCK, SUSPEND), fc.string());
  fc.assert(
    fc.property(fc.array(line), (lines) => {
      put(config, general(...lines));
      const { problems, settings } = loadConfig({ env });
      const locks = settings.idle_lock_timeout > 0 || settings.steps.some(({ action }) => action === 'lock');
      for (const mistake of problems) {
        expect(partsOf(troubleOf(mistake).message).consequence).toBe(mistake.consequence);
        if (locks) expect(mistake.consequence).not.toContain('Idle locking');
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});
