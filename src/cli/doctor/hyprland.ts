import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { DotfileError } from '../../dotfiles/place.ts';
import { Reading } from '../../dotfiles/reading.ts';
import { commandsInHyprland } from '../../import/autostart/hyprland.ts';
import type { ConfigCommands, ShellCommand } from '../../import/set-up.ts';
import { hyprlandSetUp } from './autostart.ts';
import type { Facts } from './facts.ts';
import { type Finding, ok, warning } from './finding.ts';
import type { Hyprland } from './hyprland-facts.ts';

const CHECK = 'hyprland';

function checkSocket({ socketProblem }: Hyprland): Finding {
  if (!socketProblem) return ok(CHECK, "Hyprland's socket answers, so a crashed locker can be replaced");
  const message = `A crashed locker cannot be replaced: Hyprland's socket cannot be used (${socketProblem})`;
  const fix =
    'Log out and in again. Start Hyprland with the XDG_RUNTIME_DIR of your login, ' +
    'and make sure that nothing deletes $XDG_RUNTIME_DIR/hypr.';
  return warning(CHECK, message, { fix });
}

/** The commands in a config and in all that it includes, or why it cannot be read. */
function commandsIn(file: string, env: NodeJS.ProcessEnv): ConfigCommands | string {
  try {
    return commandsInHyprland(file, new Reading(env));
  } catch (error) {
    if (error instanceof DotfileError) return error.message;
    throw error;
  }
}

function lockKeyIn(commands: ConfigCommands | string): ShellCommand | undefined {
  if (typeof commands === 'string') return undefined;
  return commands.keys.find(({ text }) => /loginctl\s+lock-session|screenlockctl\s+lock/.test(text));
}

function checkConfig({ inForce, ignored }: Hyprland, env: NodeJS.ProcessEnv): Finding {
  const commands = commandsIn(inForce, env);
  if (typeof commands === 'string' && existsSync(inForce)) {
    const fix = 'Correct that, and run the doctor again.';
    return warning(CHECK, `Hyprland's config cannot be checked: ${commands}`, { fix });
  }
  const lost = lockKeyIn(commands)
    ? undefined
    : ignored.map((file) => lockKeyIn(commandsIn(file, env))).find(Boolean);
  if (!lost) return ok(CHECK, `Hyprland reads ${inForce}${ignored.map((file) => `, not ${file}`).join('')}`);
  const message = `The lock key does nothing: Hyprland reads ${basename(inForce)}, not ${lost.place.file}:${lost.place.line}`;
  return warning(CHECK, message, { fix: `Add this line to ${inForce}: ${hyprlandSetUp(inForce).key}` });
}

export function checkHyprland({ hyprland, lockerEnv }: Facts): Finding[] {
  return hyprland ? [checkSocket(hyprland), checkConfig(hyprland, lockerEnv)] : [];
}
