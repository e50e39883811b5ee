// What the running daemon has seen go wrong, and no look from outside can show.
import { NAME } from '../../common/product.ts';
import { type Finding, warning } from '../finding.ts';
import type { Facts } from './facts.ts';

const CHECK = 'problem';

/** `earlier` are the findings of the other checks, which are not repeated. */
export function checkProblems({ daemon }: Facts, earlier: Finding[]): Finding[] {
  if (daemon.state !== 'running') return [];
  const { problems, last_failure } = daemon.status;
  const isNews = (text: string): boolean => !earlier.some(({ message }) => message.includes(text));
  if (problems) {
    // The other checks judge the ongoing ones afresh: the daemon may not have seen a repair yet.
    return problems
      .filter(({ ongoing, message }) => !ongoing && isNews(message))
      .map(({ kind, message, fix }) =>
        warning(CHECK, kind === 'locker' ? `At the last lock: ${message}` : message, { fix }),
      );
  }
  // An older daemon does not say which lock its last failure belongs to.
  if (!last_failure || !isNews(last_failure)) return [];
  const remedy = {
    fix: `See whether it still fails. The log has more: journalctl --user -e -u ${NAME}`,
    command: 'screenlockctl doctor --try',
  };
  return [warning(CHECK, `A locker has failed since the daemon started: ${last_failure}`, remedy)];
}
