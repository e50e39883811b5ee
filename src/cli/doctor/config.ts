// Our own config, and settings of the lockers that weaken the lock.
import { readConfigFile } from '../../config/file.ts';
import { describeProblem, layerOf } from '../../config/load.ts';
import { isGreeter } from '../../core/settings.ts';
import { configsOf } from '../../lockers/survey.ts';
import { shellWord } from '../../shell-word.ts';
import { type Finding, ok, warning } from '../finding.ts';
import type { Facts } from './facts.ts';

/** A bad value never stops the daemon from locking, so these are warnings. */
export function checkSettings({ config }: Facts): Finding[] {
  const { file, problems } = config;
  if (problems.length === 0) {
    const exists = layerOf(config, file)?.text !== undefined;
    return [ok('config', exists ? `${file} has no problems` : `There is no ${file}, so the defaults apply`)];
  }
  return problems.map((problem) => {
    const where = problem.line > 0 ? `line ${problem.line} of ${problem.file}` : problem.file;
    return warning('config', describeProblem(problem), { fix: `Correct ${where}. It applies at once.` });
  });
}

/** `grace=5` for swaylock-effects, `grace = 5` or `general:grace = 5` for hyprlock. */
const GRACE_LINE = /^\s*(?:general:)?grace\s*=\s*(0*[1-9][\d.]*|0*\.0*[1-9]\d*)/;
const GRACE_ARGUMENT = /(?:^|\s)--grace[=\s]+([\d.]*[1-9][\d.]*)/;

function graceFinding(where: string, seconds: string, fix: string, command?: string): Finding {
  const message = `${where} sets a grace period: for ${seconds} s any input unlocks without a password`;
  return warning('grace', message, {
    fix: `${fix} Our idle_warning gives notice without that risk.`,
    command,
  });
}

/** A locker reads only the first of its files that exists. */
function graceIn(files: string[]): Finding[] {
  for (const file of files) {
    const contents = readConfigFile(file);
    if (contents.state !== 'read') continue;
    const edit = `sed -i --follow-symlinks -E '/^\\s*(general:)?grace\\s*=/d' ${shellWord(file)}`;
    const command = file.startsWith('/etc/') ? `sudo ${edit}` : edit;
    return contents.text.split('\n').flatMap((line, index) => {
      const seconds = GRACE_LINE.exec(line)?.[1];
      return seconds ? [graceFinding(`${file}:${index + 1}`, seconds, 'Remove that line.', command)] : [];
    });
  }
  return [];
}

export function checkGrace({ lockerEnv, config, choice }: Facts): Finding[] {
  const seconds = GRACE_ARGUMENT.exec(config.settings.backend_args)?.[1];
  return [
    ...(seconds ? [graceFinding('backend_args', seconds, `Remove --grace in ${config.file}.`)] : []),
    ...choice.backends.flatMap((name) => (isGreeter(name) ? [] : graceIn(configsOf(name, lockerEnv)))),
  ];
}
