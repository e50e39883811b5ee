// How to turn the old idle daemon off.
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { configHome } from '../common/paths.ts';
import { shellWord } from '../common/shell-word.ts';
import { knownLaunches, type Running } from '../import/discovery.ts';
import type { Found } from '../import/formats.ts';

export function turnOffAdvice(found: Found, running: readonly Running[], env: NodeJS.ProcessEnv): string[] {
  const { program } = found;
  // Read afresh where possible, since writing wayfire.ini may have moved its lines.
  const known = knownLaunches(env).filter((launch) => launch.program === program);
  const named = found.launches.filter(({ place }) => !known.some((each) => each.place.file === place.file));
  const places = [...named, ...known].map(({ place }) => place).filter(({ line }) => line > 0);
  const unitOf = (file: string): string | undefined => /([^/]+\.service)(\.d\/[^/]+)?$/.exec(file)?.[1];
  const units = [...places.map(({ file }) => unitOf(file)), ...running.map(({ unit }) => unit)];
  // A unit that the distribution enabled for everyone can only be masked, and one's own only disabled.
  const turnOff = (unit: string): string => {
    const verb = existsSync(join(configHome(env), 'systemd/user', basename(unit))) ? 'disable' : 'mask';
    return `Run: systemctl --user ${verb} --now ${shellWord(unit)}`;
  };
  const starts = [
    ...places
      .filter(({ file }) => !unitOf(file))
      .map(({ file, line }) => `Remove the command at ${file}:${line}`),
    ...units.filter((unit) => unit !== undefined).map(turnOff),
  ];
  const unknown = `Take it out of the compositor's config, or if a unit starts it: systemctl --user mask --now ${program}.service`;
  const ends = running.filter(({ unit }) => !unit).map(({ pid }) => `End the running one: kill ${pid}`);
  const advice = new Set([...(starts.length > 0 ? starts : [unknown]), ...ends]);
  return [`Now turn ${program} off:`, ...[...advice].map((line) => `  ${line}`)];
}
