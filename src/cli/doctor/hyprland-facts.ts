// Whether a running Hyprland can be asked things, and which config it reads.

import { askSocket } from '../../adapters/compositor/ask-socket.ts';
import type { Compositor } from '../../adapters/compositor/discovery.ts';
import { hyprlandSocket } from '../../adapters/compositor/hyprland.ts';
import { checkTakeover } from '../../adapters/compositor/takeover.ts';
import { commandLineOf } from '../../adapters/system/processes.ts';
import { messageOf } from '../../common/text.ts';
import { isOlder } from '../../core/choice/locker-table.ts';
import { type HyprlandFiles, hyprlandFiles } from '../../dotfiles/hypr-files.ts';

export interface Hyprland extends HyprlandFiles {
  /** Why its socket cannot be used. */
  socketProblem: string | null;
}

async function askOverSocket(env: NodeJS.ProcessEnv): Promise<{ knowsLua: boolean; problem: string | null }> {
  try {
    if (!env.HYPRLAND_INSTANCE_SIGNATURE) throw new Error('it has no folder in $XDG_RUNTIME_DIR/hypr');
    await checkTakeover(hyprlandSocket(env));
    const reply = await askSocket(hyprlandSocket(env), 'j/version');
    const [, major, minor] = /"(?:version|tag)":\s*"v?(\d+)\.(\d+)/.exec(reply) ?? [];
    return { knowsLua: !major || !isOlder([Number(major), Number(minor)], [0, 55]), problem: null };
  } catch (error) {
    return { knowsLua: true, problem: messageOf(error) };
  }
}

export async function readHyprland(
  { name, pid, cwd }: Compositor,
  env: NodeJS.ProcessEnv,
): Promise<Hyprland | null> {
  if (!/hyprland/i.test(name)) return null;
  const { knowsLua, problem } = await askOverSocket(env);
  const args = commandLineOf(pid);
  // Hyprland's own environment may be unreadable, but a terminal in it has inherited it.
  return { ...hyprlandFiles({ ...process.env, ...env }, { args, cwd, knowsLua }), socketProblem: problem };
}

export const isLua = (file: string): boolean => file.endsWith('.lua');
