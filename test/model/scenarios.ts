import { DEFAULTS } from '../../src/config/schema.ts';
import { step } from '../../src/core/step.ts';
import type { Scenario } from './world.ts';

const PLAIN: Scenario = { settings: DEFAULTS, backends: ['swaylock', 'gtklock'], step };

export const SCENARIOS: Record<string, Scenario> = {
  'working lockers': PLAIN,
  allow_unlock: { ...PLAIN, settings: { ...DEFAULTS, allow_unlock: true } },
  'a broken first locker': { ...PLAIN, broken: ['swaylock'] },
  'a locker that never confirms': { ...PLAIN, silent: ['swaylock'] },
  'a locker whose version is awaited': { ...PLAIN, unvetted: ['swaylock'] },
  'no locker': { ...PLAIN, backends: [] },
  'a greeter': { ...PLAIN, backends: ['gdm', 'swaylock'] },
  'a greeter and a compositor that refuses inactive sessions': {
    ...PLAIN,
    backends: ['gdm', 'swaylock'],
    refusesInactive: true,
  },
  'a greeter whose manager is not running': {
    ...PLAIN,
    backends: ['gdm', 'swaylock'],
    obstacles: { gdm: 'GDM is not running' },
  },
  'a compositor that refuses inactive sessions': { ...PLAIN, refusesInactive: true },
  'a compositor that reports the lock': { ...PLAIN, notifies: true },
};
