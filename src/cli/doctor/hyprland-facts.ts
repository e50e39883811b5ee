// Whether a running Hyprland can be asked things, and which config it reads.

import { askSocket } from '../../adapters/compositor/ask-socket.ts';
import type { Compositor } from '../../adapters/compositor/discovery.ts';
import { hyprlandSocket } from '../../adapters/compositor/hyprland.ts';
import { checkTakeover } from '../../adapters/compositor/takeover.ts';
import { readProc } from '../../adapters/processes.ts';
import { messageOf } from '../../common/text.ts';
import { isOlder } from '../../core/locker-table.ts';
import { type HyprlandFiles, hyprlandFiles } from '../../dotfiles/hypr-files.ts';
import { readHyprlang } from '../../dotfiles/hyprlang.ts';
import { DotfileError, type Place } from '../../dotfiles/place.ts';
import { Reading } from '../../dotfiles/reading.ts';
import { readLua } from '../../import/lua.ts';

export interface Hyprland extends HyprlandFiles {
  /** Why its socket cannot be used. */
  socketProblem: string | null;
}

/** A line of the config that runs something, at the start or at a key. */
export interface HyprlandCommand extends Place {
  when: 'start' | 'key';
  text: string;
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
  const args = readProc(pid, 'cmdline').split('\0');
  // Hyprland's own environment may be unreadable, but a terminal in it has inherited it.
  return { ...hyprlandFiles({ ...process.env, ...env }, { args, cwd, knowsLua }), socketProblem: problem };
}

export const isLua = (file: string): boolean => file.endsWith('.lua');

function commandsInLua(file: string, reading: Reading): HyprlandCommand[] {
  // A command may well reach hl.exec_cmd through a variable or a table.
  return readLua(file, reading).map(({ file, line, value, argumentOf }) => {
    return { file, line, text: value, when: argumentOf === 'hl.dsp.exec_cmd' ? 'key' : 'start' };
  });
}

function commandsInConf(file: string, reading: Reading): HyprlandCommand[] {
  return readHyprlang(file, reading).entries.flatMap(({ place, key, value }): HyprlandCommand[] => {
    if (/^bind[a-z]*$/.test(key)) return [{ ...place, text: value, when: 'key' }];
    return /^execr?(-once)?$/.test(key) ? [{ ...place, text: value, when: 'start' }] : [];
  });
}

/** Those of a config and all that it takes in, or why it cannot be read. */
export function commandsIn(file: string, env: NodeJS.ProcessEnv): HyprlandCommand[] | string {
  try {
    return (isLua(file) ? commandsInLua : commandsInConf)(file, new Reading(env));
  } catch (error) {
    if (error instanceof DotfileError) return error.message;
    throw error;
  }
}
