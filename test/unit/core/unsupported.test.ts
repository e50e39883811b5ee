import { expect, test } from 'vitest';
import { withDefaults } from '../../../src/config/schema.ts';
import { type Abilities, unsupportedFeatures } from '../../../src/core/problems/unsupported.ts';

const ABLE: Abilities = {
  name: 'it',
  locks: true,
  idleVersion: 2,
  switchesOutputs: true,
  lacksForDim: null,
  refusesWhileInactive: false,
  isWayfire: true,
};

const told = (lack, settings) =>
  unsupportedFeatures({ ...ABLE, ...lack }, withDefaults(settings)).map(
    ({ weight, topic, message }) => `${weight} ${topic}: ${message}`,
  );

test.for([
  [
    { switchesOutputs: false },
    { screen_off_timeout: 30 },
    {},
    /^warning screen-off: .*\(screen_off_timeout\)/,
  ],
  [{ idleVersion: 1 }, { inhibit_limit: 60 }, {}, /^note inhibitors: inhibit_limit cannot/],
  [
    { refusesWhileInactive: true },
    {},
    { lock_on_inactive: false },
    /^note inactive: lock_on_inactive .*: it /,
  ],
  [{ isWayfire: false }, { lock: '<alt> KEY_L' }, { lock: 'none' }, /^warning key: .*<alt> KEY_L/],
] as const)('%j is told with %j, and only then', ([lack, using, notUsing, expected]) => {
  expect(told(lack, using)).toEqual([expect.stringMatching(expected)]);
  expect(told(lack, notUsing)).toEqual([]);
  expect(told({}, using)).toEqual([]);
});

test('a missing protocol is told whatever the settings, and once', () => {
  expect(told({ locks: false }, {})).toEqual([expect.stringMatching(/^failure compositor: /)]);
  expect(told({ idleVersion: 0 }, {})).toEqual([
    expect.stringMatching(/^warning compositor: .*runs a step: /),
  ]);
  expect(told({ idleVersion: 0 }, { idle_lock_timeout: 5, inhibit_limit: 9 })).toEqual([
    expect.stringContaining('ext-idle-notify-v1'),
  ]);
});
