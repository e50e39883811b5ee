import { TRAITS } from '../../src/adapters/compositor/traits.ts';
import { DEFAULTS } from '../../src/config/schema.ts';
import { step } from '../../src/core/step.ts';
import type { Scenario } from './world.ts';

const PLAIN: Scenario = { settings: DEFAULTS, backends: ['swaylock', 'gtklock'], traits: TRAITS.sway, step };
const SCRIPTED: Scenario = { ...PLAIN, settings: { ...DEFAULTS, backend_command: 'lock.sh' } };
const REFUSES_INACTIVE = { traits: TRAITS.unknown, refusesInactive: true };

export const SCENARIOS: Record<string, Scenario> = {
  'working lockers': PLAIN,
  allow_unlock: { ...PLAIN, settings: { ...DEFAULTS, allow_unlock: true } },
  'the cover first': { ...PLAIN, settings: { ...DEFAULTS, cover_delay_ms: 0 } },
  'a broken first locker': { ...PLAIN, habits: { swaylock: 'broken' } },
  'a script that leaves its locker in the background': { ...SCRIPTED, habits: { swaylock: 'backgrounds' } },
  'a script that drives a shell': { ...SCRIPTED, habits: { swaylock: 'drives a shell' } },
  'a script that has the compositor start the locker': { ...SCRIPTED, habits: { swaylock: 'delegates' } },
  'no witness': { ...PLAIN, lacksWitness: true },
  'no locker': { ...PLAIN, backends: [] },
  'a greeter': { ...PLAIN, backends: ['gdm', 'swaylock'] },
  'a greeter and a compositor that refuses inactive sessions': {
    ...PLAIN,
    ...REFUSES_INACTIVE,
    backends: ['gdm', 'swaylock'],
  },
  'a greeter whose manager is not running': {
    ...PLAIN,
    backends: ['gdm', 'swaylock'],
    obstacles: { gdm: 'GDM is not running' },
  },
  'a compositor that refuses inactive sessions': { ...PLAIN, ...REFUSES_INACTIVE },
  'a compositor that reports the lock': { ...PLAIN, traits: TRAITS.hyprland, takeover: 'anybody' },
};
