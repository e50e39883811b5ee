// Reads and sets Hyprland's options over its control socket.
import { join } from 'node:path';
import { runtimeDir } from '../../common/paths.ts';
import { printable } from '../../common/text.ts';
import { askSocket } from './ask-socket.ts';

export type OptionValue = boolean | number;

export function hyprlandSocket(env: NodeJS.ProcessEnv): string {
  return join(runtimeDir(env), 'hypr', env.HYPRLAND_INSTANCE_SIGNATURE ?? '', '.socket.sock');
}

/** A switch is a number under the old config, and a boolean under the Lua one. */
export async function readOption(socket: string, name: string): Promise<OptionValue> {
  const reply = await askSocket(socket, `j/getoption ${name}`);
  const value = /"(?:int|bool)":\s*(-?\d+|true|false)/.exec(reply)?.[1];
  if (value === undefined) throw new Error(`it answered "${printable(reply)}" when asked for ${name}`);
  return JSON.parse(value) as OptionValue;
}

/** `name` is SECTION:KEY. Each form of the config takes one of these, and rejects the other. */
export function requestsToSet(name: string, value: OptionValue): string[] {
  const [section, key] = name.split(':');
  return [`/eval hl.config({ ${section} = { ${key} = ${value} } })`, `/keyword ${name} ${Number(value)}`];
}

/** The value lasts until Hyprland reloads its config. */
export async function setOption(socket: string, name: string, value: OptionValue): Promise<void> {
  const replies: string[] = [];
  for (const request of requestsToSet(name, value)) {
    replies.push(await askSocket(socket, request));
    if (replies.at(-1) === 'ok') return;
  }
  throw new Error(`it answered "${printable(replies.join('; '))}" when told to set ${name}`);
}
