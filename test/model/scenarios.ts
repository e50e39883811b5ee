import { TRAITS } from '../../src/adapters/compositor/traits.ts';
import { DEFAULTS } from '../../src/config/schema.ts';
import { keeperWant, reflexOrder } from '../../src/core/restart/reflex.ts';
import { transition } from '../../src/core/transition.ts';
import type { Scenario } from './world.ts';

const SETTINGS = { ...DEFAULTS, on_lock: 'true', on_unlock: 'true' };
const IDLING = { ...SETTINGS, idle_lock_timeout: 600 };
const PLAIN: Scenario = {
  settings: SETTINGS,
  backends: ['swaylock', 'builtin'],
  traits: TRAITS.sway,
  step: transition,
  keeperWant,
  reflexOrder,
};
const SCRIPTED: Scenario = { ...PLAIN, settings: { ...SETTINGS, backend_command: 'lock.sh' } };
const REFUSES_INACTIVE = { traits: TRAITS.unknown, refusesInactive: true };
const HYPRLAND: Scenario = { ...PLAIN, traits: TRAITS.hyprland, knowsHolders: true, lessBudget: 1 };

export const SCENARIOS: Record<string, Scenario> = {
  'working lockers': PLAIN,
  allow_unlock: { ...PLAIN, settings: { ...SETTINGS, allow_unlock: true } },
  'the cover first': { ...PLAIN, settings: { ...SETTINGS, cover_delay_ms: 0 } },
  'a broken first locker': { ...PLAIN, habits: { swaylock: 'broken' } },
  'a script that leaves its locker in the background': { ...SCRIPTED, habits: { swaylock: 'backgrounds' } },
  'a script that drives a shell': { ...SCRIPTED, habits: { swaylock: 'drives a shell' }, lessBudget: 1 },
  'a script that has the compositor start the locker': { ...SCRIPTED, habits: { swaylock: 'delegates' } },
  'a script that drives a shell, and a fallback without the built-in prompt': {
    ...SCRIPTED,
    backends: ['swaylock', 'gtklock'],
    habits: { swaylock: 'drives a shell' },
    lessBudget: 1,
  },
  'a grace period': { ...PLAIN, settings: IDLING, habits: { swaylock: 'lenient' } },
  'a script that keeps its grace period': {
    ...PLAIN,
    settings: { ...IDLING, backend_command: 'lock.sh' },
    habits: { swaylock: 'always lenient' },
    lessBudget: 1,
  },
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
  "the built-in prompt, and others' lockers that crash": {
    ...PLAIN,
    backends: ['builtin'],
    knowsHolders: true,
  },
  Hyprland: HYPRLAND,
  'Hyprland with its restore option on': { ...HYPRLAND, restoreOption: true },
  'Hyprland and a broken locker before the built-in prompt': {
    ...HYPRLAND,
    habits: { swaylock: 'broken' },
  },
  'Hyprland and a shell as the locker': {
    ...HYPRLAND,
    settings: SCRIPTED.settings,
    habits: { swaylock: 'delegates' },
  },
  'Hyprland without its socket, and with its restore option on': {
    ...HYPRLAND,
    restoreOption: true,
    lacksSocket: true,
  },
  niri: { ...PLAIN, traits: TRAITS.niri, refusesInactive: true, refusesWhilePending: 4 },
  river: { ...PLAIN, traits: TRAITS.river, refusesInactive: true, refusesWhilePending: 1, isFragile: true },
};
