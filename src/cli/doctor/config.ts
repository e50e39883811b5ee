// Our own config, and settings of the lockers that weaken the lock.

import { shellWord } from '../../common/text.ts';
import { readConfigFile } from '../../config/file.ts';
import { layerOf } from '../../config/load.ts';
import { troubleOf } from '../../config/problems.ts';
import { splitWords } from '../../config/words.ts';
import { isOlder, LOCKER_TABLE } from '../../core/choice/locker-table.ts';
import { isGreeter, type Locker } from '../../core/settings.ts';
import { graceArgIn } from '../../lockers/grace.ts';
import type { Facts } from './facts.ts';
import { type Finding, ok, warning } from './finding.ts';
import { configInForce } from './lockers.ts';

/** A bad value never stops the daemon from locking, so these are warnings. */
export function checkSettings({ config }: Facts): Finding[] {
  const { file, problems } = config;
  if (problems.length === 0) {
    const exists = layerOf(config, file)?.text !== undefined;
    return [ok('config', exists ? `${file} has no problems` : `There is no ${file}, so the defaults apply`)];
  }
  return problems.map(troubleOf).map(({ message, fix }) => warning('config', message, { fix }));
}

/** `grace=5` for swaylock-effects, `grace = 5` or `general:grace = 5` for hyprlock. */
const GRACE_LINE = /^\s*(?:general:)?grace\s*=\s*(0*[1-9][\d.]*|0*\.0*[1-9]\d*)/;

function graceFinding(where: string, seconds: string, fix: string, command?: string): Finding {
  const message = `For ${seconds} s after an idle lock any input unlocks: ${where} sets a grace period`;
  return warning('grace', message, {
    fix: `${fix} Use idle_warning to be warned before an idle lock instead.`,
    command,
  });
}

function graceInConfig(facts: Facts, locker: Locker): Finding[] {
  const version = facts.installed.find((each) => each.locker === locker)?.version ?? null;
  // From 0.9 on, hyprlock's config has no such key.
  const hasKey = locker === 'swaylock' || (locker === 'hyprlock' && (!version || isOlder(version, [0, 9])));
  const file = hasKey ? configInForce(facts, locker) : undefined;
  const contents = file === undefined ? null : readConfigFile(file);
  if (file === undefined || contents?.state !== 'read') return [];
  const edit = `sed -i --follow-symlinks -E '/^\\s*(general:)?grace\\s*=/d' ${shellWord(file)}`;
  const command = file.startsWith('/etc/') ? `sudo ${edit}` : edit;
  return contents.text.split('\n').flatMap((line, index) => {
    const seconds = GRACE_LINE.exec(line)?.[1];
    return seconds ? [graceFinding(`${file}:${index + 1}`, seconds, 'Remove that line.', command)] : [];
  });
}

function graceInArgs({ config, choice: { chosen } }: Facts): Finding[] {
  if (chosen === null || isGreeter(chosen)) return [];
  const grace = graceArgIn(LOCKER_TABLE[chosen], splitWords(config.settings.backend_args, ''));
  return grace
    ? [graceFinding('backend_args', grace.seconds, `Remove ${grace.option} in ${config.file}.`)]
    : [];
}

export function checkGrace(facts: Facts): Finding[] {
  return [
    ...graceInArgs(facts),
    ...facts.choice.backends.flatMap((name) => (isGreeter(name) ? [] : graceInConfig(facts, name))),
  ];
}
