// What is known of each compositor: how it treats session locks, and which features it supports.

import type { Abilities } from '../../core/problems/unsupported.ts';
import type { Traits } from '../../core/turn.ts';
import { type CompositorProcess, commandEnvironment } from './environment.ts';
import { hyprlandSocket, readOption } from './hyprland.ts';
import { checkTakeover } from './takeover.ts';
import type { Wayland } from './wayland.ts';

/** Some compositors confirm before they have drawn the locked frame; labwc may take 100 ms. */
export const SETTLE_MS = 200;

const UNKNOWN: Traits = {
  reportsLock: false,
  takeover: 'always',
  locksWhileInactive: false,
  refusesWhilePendingMs: 0,
  fragileMs: 0,
  settleMs: SETTLE_MS,
  allowsWitness: true,
};

export const TRAITS = {
  sway: { ...UNKNOWN, locksWhileInactive: true },
  // For a lock's first 100 ms, only the locker's own surfaces hide the desktop.
  labwc: { ...UNKNOWN, locksWhileInactive: true, fragileMs: 150 },
  wayfire: { ...UNKNOWN, locksWhileInactive: true },
  // niri waits a second for surfaces, and river 200 ms. Each then needs a frame.
  niri: { ...UNKNOWN, refusesWhilePendingMs: 1500 },
  river: { ...UNKNOWN, refusesWhilePendingMs: 500, fragileMs: 400 },
  hyprland: {
    ...UNKNOWN,
    reportsLock: true,
    takeover: 'on-request',
    takeoverAdvice:
      'Hyprland refuses a new locker. Turn on misc:allow_session_lock_restore in its config, then run screenlockctl restart-locker',
  },
  unknown: UNKNOWN,
} satisfies Record<string, Traits>;

async function hyprlandTraits(socket: string): Promise<Traits> {
  const [takeover, enforcesPermissions] = await Promise.all([
    checkTakeover(socket).then(
      () => 'on-request' as const,
      () => 'when-enabled' as const,
    ),
    // With this option Hyprland judges screen capture by the program that connected, which would be the witness.
    readOption(socket, 'ecosystem:enforce_permissions').catch(() => false),
  ]);
  return { ...TRAITS.hyprland, takeover, allowsWitness: !enforcesPermissions };
}

/** `name` is that of the compositor's process, which a distribution's wrapper may have decorated. */
export async function traitsOf(
  name: string,
  wayland: Pick<Wayland, 'version'>,
  env: NodeJS.ProcessEnv,
): Promise<Traits> {
  if (wayland.version('hyprland_lock_notifier_v1') > 0) return hyprlandTraits(hyprlandSocket(env));
  const known = (['sway', 'labwc', 'wayfire', 'niri', 'river'] as const).find((each) => name.includes(each));
  return TRAITS[known ?? 'unknown'];
}

// What a compositor can do for the features that can be configured.

const DIM_PROTOCOLS: [global: string, protocol: string][] = [
  ['zwlr_layer_shell_v1', 'wlr-layer-shell'],
  ['wp_viewporter', 'viewporter'],
];

export function abilitiesOf(compositor: CompositorProcess, wayland: Pick<Wayland, 'version'>): Abilities {
  return {
    name: compositor.name || 'The compositor',
    locks: wayland.version('ext_session_lock_manager_v1') > 0,
    idleVersion: wayland.version('ext_idle_notifier_v1'),
    switchesOutputs:
      wayland.version('zwlr_output_power_manager_v1') > 0 ||
      Boolean(commandEnvironment(compositor).NIRI_SOCKET),
    lacksForDim: DIM_PROTOCOLS.find(([global]) => wayland.version(global) === 0)?.[1] ?? null,
    refusesWhileInactive: compositor.name.includes('niri'),
    isWayfire: /wayfire/i.test(compositor.name),
  };
}
