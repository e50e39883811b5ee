// What the running daemon knows to be wrong, and no look from outside can show.
import { NAME } from '../../common/product.ts';
import type { Trouble } from '../../core/status.ts';
import { type Finding, warning } from '../finding.ts';
import type { Facts } from './facts.ts';

const CHECK = 'problem';
const TRY = 'screenlockctl doctor --try';

function isCoveredBy({ check, level, message }: Finding, trouble: Trouble): boolean {
  if (level === 'ok') return false;
  if (message.includes(trouble.message) || trouble.message.includes(message)) return true;
  if (trouble.kind === 'config') return check === 'config' && message.includes(trouble.subject);
  return trouble.kind === 'locker' && check === 'daemon' && message.includes(trouble.subject);
}

function findingOf({ kind, subject, message, fix }: Trouble): Finding {
  if (kind !== 'locker') return warning(CHECK, message, { fix });
  return warning(CHECK, `${subject} failed at the last lock: ${message}`, { fix });
}

/** `earlier` are the findings of the other checks, which are not repeated. */
export function checkProblems({ daemon }: Facts, earlier: Finding[]): Finding[] {
  if (daemon.state !== 'running') return [];
  const { problems, last_failure, state } = daemon.status;
  if (problems)
    return problems.filter((each) => !earlier.some((finding) => isCoveredBy(finding, each))).map(findingOf);
  // An older daemon does not say which lock its last failure belongs to.
  if (!last_failure || state === 'shielded') return [];
  const fix = `See whether it still fails. The log has more: journalctl --user -e -u ${NAME}`;
  return [
    warning(CHECK, `A locker has failed since the daemon started: ${last_failure}`, { fix, command: TRY }),
  ];
}
