// How to turn the old idle daemon off.
import { existsSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { configHome } from '../../common/paths.ts';
import type { Place } from '../../dotfiles/place.ts';
import { knownLaunches, type Running } from '../../import/read/discovery.ts';
import type { Found } from '../../import/read/formats.ts';
import { turnOffCommand } from '../install/user-manager.ts';

function isFromNix(file: string): boolean {
  return existsSync(file) && realpathSync(file).startsWith('/nix/store/');
}

export function turnOffAdvice(found: Found, running: readonly Running[], env: NodeJS.ProcessEnv): string[] {
  const { program } = found;
  // Read afresh where possible, since writing wayfire.ini may have moved its lines.
  const known = knownLaunches(env).filter((launch) => launch.program === program);
  const named = found.launches.filter(({ place }) => !known.some((each) => each.place.file === place.file));
  const places = [...named, ...known].map(({ place }) => place).filter(({ line }) => line > 0);
  const unitOf = (file: string): string | undefined => /([^/]+\.service)(\.d\/[^/]+)?$/.exec(file)?.[1];
  const units = [...places.map(({ file }) => unitOf(file)), ...running.map(({ unit }) => unit)];
  const ownUnit = (unit: string): string => join(configHome(env), 'systemd/user', basename(unit));
  const startsFromStore = ({ file }: Place): boolean =>
    /^ExecStart=\W*nix\/store\//m.test(found.reading.texts.get(file) ?? '');
  const files = [...places.map(({ file }) => file), ...units.flatMap((unit) => (unit ? ownUnit(unit) : []))];
  // Nix would undo any change to the files that it makes.
  if (files.some(isFromNix) || places.some(startsFromStore))
    return [
      `Now turn ${program} off:`,
      `  Take it out of your Nix configuration, in home-manager with services.${program}.enable = false, and switch to that.`,
    ];
  const turnOff = (unit: string): string => `Run: ${turnOffCommand(unit, ownUnit(unit))}`;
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
