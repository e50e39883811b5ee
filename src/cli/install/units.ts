// The user units and their text.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { homeDir } from '../../common/paths.ts';
import { NAME, UNIT, WATCH_UNIT } from '../../common/product.ts';

/** The first line of a unit that `install` wrote, and may therefore replace or remove. */
const UNIT_MARK = '# Written by `screenlockctl install`. To change it: systemctl --user edit';

/** The service's `Also=` names these, so they are enabled and disabled with it. */
export const STARTING_UNITS = [WATCH_UNIT, `${NAME}-start.service`, `${NAME}-refresh.service`];

/** Only `install` writes it. A distribution's package depends on its Node. */
const RESCUE_UNIT = `${NAME}-rescue.service`;

export const UNITS = [UNIT, ...STARTING_UNITS, RESCUE_UNIT];

/** The first systemd that knows `RestartSteps`. */
const SYSTEMD_WITH_BACK_OFF = 254;

interface Installation {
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

const daemonIn = (root: string): string => join(root, 'dist', `${NAME}.cjs`);

function fill(template: string, slots: Record<string, string>): string {
  return template.replace(/@([A-Z]+)@/g, (slot, name: string) => slots[name] ?? slot);
}

/** What comes before and after the version in the path of a Node that nvm, fnm, asdf or the like has installed. */
function aroundVersion(node: string): [string, string] {
  const [, before = '', after = ''] = /^(\/.+\/)v?\d+\.\d+\.\d+(\/.+)$/.exec(node) ?? [];
  // Only the user's own folder is searched, since anybody may put a program in /tmp.
  return before.startsWith(`${homeDir(process.env)}/`) ? [before, after] : ['', ''];
}

function renderRescue(template: string, script: string, { node, root }: Installation): string {
  const plain = (text: string): string => text.replaceAll('%', '%%');
  const lines = script.split('\n').filter((line) => !/^\s*(#|$)/.test(line));
  return fill(template, {
    NODE: plain(node),
    DAEMON: plain(daemonIn(root)),
    ARGUMENTS: [join(root, 'dist', 'screenlockctl.cjs'), ...aroundVersion(node)].map(unitWord).join(' '),
    SCRIPT: lines.map((line) => `StandardInputText=${plain(line)}`).join('\n'),
  });
}

function renderService(template: string, { node, root, systemdVersion }: Installation): string {
  // systemd refuses quotes and backslashes in a program's path, but not in its arguments.
  const program = /["'\\]/.test(node) ? `/usr/bin/env ${unitWord(node)}` : unitWord(node);
  const rescued = template.replace('[Unit]\n', `$&Wants=${RESCUE_UNIT}\n`);
  const unit = fill(rescued, { NODE: program, DAEMON: unitWord(daemonIn(root)) });
  if (systemdVersion === undefined || systemdVersion >= SYSTEMD_WITH_BACK_OFF) return unit;
  return unit.replace(/^Restart(Steps|MaxDelaySec)=.*\n/gm, '').replace(/^RestartSec=.*/m, 'RestartSec=2s');
}

export function unitText(name: string, installation: Installation): string {
  const read = (file: string): string => readFileSync(join(installation.root, 'systemd', file), 'utf8');
  if (name === RESCUE_UNIT)
    return `${UNIT_MARK}\n${renderRescue(read(`${name}.in`), read('rescue.sh'), installation)}`;
  return `${UNIT_MARK}\n${name === UNIT ? renderService(read(`${name}.in`), installation) : read(name)}`;
}

export function isOurUnit(file: string): boolean {
  return existsSync(file) && readFileSync(file, 'utf8').startsWith(UNIT_MARK);
}
