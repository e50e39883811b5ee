// The problems of one login, kept in the runtime folder so that a new daemon neither forgets nor repeats them.
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { log } from '../../common/log.ts';
import { stateFolder } from '../../common/paths.ts';
import { messageOf } from '../../common/text.ts';
import { NO_PROBLEMS, type Problem, type ProblemList } from '../../core/problems/list.ts';

const KINDS: Problem['kind'][] = ['config', 'locker', 'command', 'sleep', 'compositor', 'service'];

function isProblem(value: Partial<Problem> | null): boolean {
  const { kind, subject, message, fix, origin, id, since } = value ?? {};
  return (
    KINDS.some((each) => each === kind) &&
    [subject, message, fix, origin, id].every((text) => typeof text === 'string') &&
    typeof since === 'number' &&
    !Number.isNaN(new Date(since).getTime())
  );
}

/** Leaves out whatever has the wrong form, which at worst repeats a notification. */
export function parseProblemList(text: string, login: string): ProblemList {
  try {
    const stored: ProblemList & { login: string } = JSON.parse(text);
    if (stored.login !== login) return NO_PROBLEMS;
    return { present: stored.present.filter(isProblem), past: stored.past.filter(isProblem) };
  } catch {
    return NO_PROBLEMS;
  }
}

export class ProblemStore {
  private readonly file = join(stateFolder(), 'problems');

  constructor(private readonly login: string) {}

  read(): ProblemList {
    try {
      return parseProblemList(readFileSync(this.file, 'utf8'), this.login);
    } catch {
      return NO_PROBLEMS;
    }
  }

  write(list: ProblemList): void {
    try {
      writeFileSync(`${this.file}.new`, JSON.stringify({ login: this.login, ...list }), { mode: 0o600 });
      renameSync(`${this.file}.new`, this.file);
    } catch (error) {
      // The state store has already warned that the folder cannot be written.
      log.debug(`Cannot keep the problems for a later daemon: ${messageOf(error)}`);
    }
  }
}
