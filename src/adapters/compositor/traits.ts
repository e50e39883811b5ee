// What is known of each compositor's way with session locks.
import { connect } from 'node:net';
import { join } from 'node:path';
import type { Traits } from '../../core/traits.ts';
import { runtimeDir } from '../../paths.ts';
import type { Wayland } from './wayland.ts';

/** Some compositors confirm before they have drawn the locked frame; labwc may take 100 ms. */
export const SETTLE_MS = 200;
const ANSWER_MS = 1000;

const UNKNOWN: Traits = {
  reportsLock: false,
  takeover: 'always',
  locksWhileInactive: false,
  refusesWhilePendingMs: 0,
  settleMs: SETTLE_MS,
  allowsWitness: true,
};

export const TRAITS = {
  sway: { ...UNKNOWN, locksWhileInactive: true },
  labwc: { ...UNKNOWN, locksWhileInactive: true },
  wayfire: { ...UNKNOWN, locksWhileInactive: true },
  niri: { ...UNKNOWN, refusesWhilePendingMs: 1000 },
  hyprland: {
    ...UNKNOWN,
    reportsLock: true,
    takeover: 'when-enabled',
    takeoverAdvice:
      'Hyprland refuses a new locker. Set misc:allow_session_lock_restore, then run screenlockctl restart-locker',
  },
  unknown: UNKNOWN,
} satisfies Record<string, Traits>;

/** With this option Hyprland judges screen capture by the program that connected, which would be the witness. */
function enforcesPermissions(env: NodeJS.ProcessEnv): Promise<boolean> {
  const socket = join(runtimeDir(env), 'hypr', env.HYPRLAND_INSTANCE_SIGNATURE ?? '', '.socket.sock');
  return new Promise((resolve) => {
    const stream = connect(socket).setTimeout(ANSWER_MS, () => stream.destroy());
    let reply = '';
    stream.on('data', (text) => {
      reply = (reply + text).slice(0, 4096);
    });
    stream.on('error', () => stream.destroy());
    stream.on('close', () => resolve(/"(int|bool)":\s*(1|true)/.test(reply)));
    stream.write('j/getoption ecosystem:enforce_permissions');
  });
}

/** `name` is that of its process, which a distribution's wrapper may have decorated. */
export async function traitsOf(
  name: string,
  wayland: Pick<Wayland, 'version'>,
  env: NodeJS.ProcessEnv,
): Promise<Traits> {
  if (wayland.version('hyprland_lock_notifier_v1') > 0) {
    return { ...TRAITS.hyprland, allowsWitness: !(await enforcesPermissions(env)) };
  }
  const known = (['sway', 'labwc', 'wayfire', 'niri'] as const).find((each) => name.includes(each));
  return TRAITS[known ?? 'unknown'];
}
