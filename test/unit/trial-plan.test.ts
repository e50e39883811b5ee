import { expect, test } from 'vitest';
import { planTrials } from '../../src/cli/doctor/trial-plan.ts';
import { DEFAULTS } from '../../src/config/schema.ts';

test.for([
  ['swaylock', [1, 6], false],
  ['swaylock', [1, 7], true],
  ['gtklock', [2, 1], false],
  ['gtklock', [4, 0], true],
] as const)('%s %j is tried only if a witness could hold its lock back', ([locker, version, isTried]) => {
  const facts = {
    choice: { chosen: locker, backends: [locker] },
    installed: [{ locker, version, path: `/nowhere/${locker}`, pam: [] }],
    config: { settings: DEFAULTS },
    lockerEnv: { HOME: '/nowhere', PATH: '/nowhere' },
  };
  expect(planTrials(facts, true).map((planned) => 'command' in planned)).toEqual([isTried]);
});
