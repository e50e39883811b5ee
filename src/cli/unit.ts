// The user units and their text.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { NAME, UNIT, WATCH_UNIT } from '../common/product.ts';

/** The first line of a unit that `install` wrote, and may therefore replace or remove. */
export const UNIT_MARK = '# Written by `screenlockctl install`. To change it: systemctl --user edit';

/** The service's `Also=` names these, so they are enabled and disabled with it. */
export const STARTING_UNITS = [WATCH_UNIT, `${NAME}-start.service`, `${NAME}-refresh.service`];

export const UNITS = [UNIT, ...STARTING_UNITS];

/** The first systemd that knows `RestartSteps`. */
const SYSTEMD_WITH_BACK_OFF = 254;

export interface Installation {
  node: string;
  /** The package's folder at run time. */
  root: string;
  systemdVersion?: number | undefined;
}

function unitWord(path: string): string {
  if (/\p{Cc}/u.test(path)) throw new Error(`a unit cannot name the path ${JSON.stringify(path)}`);
  const escaped = path.replace(/["\\]/g, '\\$&').replaceAll('%', '%%');
  return /^[\w@+./-]+$/.test(path) ? path : `"${escaped}"`;
}

function renderService(template: string, { node, root, systemdVersion }: Installation): string {
  // systemd refuses quotes and backslashes in a program's path, but not in its arguments.
  const program = /["'\\]/.test(node) ? `/usr/bin/env ${unitWord(node)}` : unitWord(node);
  const daemon = unitWord(join(root, 'dist', `${NAME}.cjs`));
  const unit = template.replace(/@NODE@|@DAEMON@/g, (slot) => (slot === '@NODE@' ? program : daemon));
  if (systemdVersion === undefined || systemdVersion >= SYSTEMD_WITH_BACK_OFF) return unit;
  return unit.replace(/^Restart(Steps|MaxDelaySec)=.*\n/gm, '').replace(/^RestartSec=.*/m, 'RestartSec=2s');
}

export function unitText(name: string, installation: Installation): string {
  const read = (file: string): string => readFileSync(join(installation.root, 'systemd', file), 'utf8');
  return `${UNIT_MARK}\n${name === UNIT ? renderService(read(`${UNIT}.in`), installation) : read(name)}`;
}

export function isOurUnit(file: string): boolean {
  return existsSync(file) && readFileSync(file, 'utf8').startsWith(UNIT_MARK);
}
