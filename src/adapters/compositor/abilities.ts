// What a compositor can do for the features that can be configured.
import type { Abilities } from '../../core/problems/unsupported.ts';
import { type CompositorProcess, commandEnvironment } from './environment.ts';
import type { Wayland } from './wayland.ts';

const DIM_PROTOCOLS: [global: string, protocol: string][] = [
  ['zwlr_layer_shell_v1', 'wlr-layer-shell'],
  ['wp_viewporter', 'viewporter'],
];

export function abilitiesOf(compositor: CompositorProcess, wayland: Pick<Wayland, 'version'>): Abilities {
  const isNiri = compositor.name.includes('niri');
  return {
    name: compositor.name || 'The compositor',
    locks: wayland.version('ext_session_lock_manager_v1') > 0,
    idleVersion: wayland.version('ext_idle_notifier_v1'),
    switchesOutputs:
      wayland.version('zwlr_output_power_manager_v1') > 0 ||
      Boolean(commandEnvironment(compositor).NIRI_SOCKET),
    lacksForDim: DIM_PROTOCOLS.find(([global]) => wayland.version(global) === 0)?.[1] ?? null,
    refusesWhileInactive: isNiri,
    takesBusInhibitors: isNiri,
    isWayfire: /wayfire/i.test(compositor.name),
  };
}
