// For files that name an idle daemon in a way that only running them could resolve.
import { DotfileError } from '../../dotfiles/place.ts';
import type { Reading } from '../../dotfiles/reading.ts';

const COMMENT_OR_KEY = /^\s*(#|\/\/|--|\/-|bind|hl\.bind|Description|Documentation|After|Before|Conflicts)/;
const STARTS_NOTHING = /\b(pkill|killall|pgrep|pidof|systemctl|command -v|which|riverctl map) [^;&|]*/g;
const PROGRAM = /\b(swayidle|hypridle)\b(?![/-]|\.(conf|service|log))/;

export class UnfollowedError extends DotfileError {}

/** For the first such line in the files that were read. */
export function unfollowedStart(reading: Reading): UnfollowedError | undefined {
  for (const [file, text] of reading.texts) {
    for (const [index, line] of text.split('\n').entries()) {
      const program = COMMENT_OR_KEY.test(line)
        ? undefined
        : PROGRAM.exec(line.replace(STARTS_NOTHING, ''))?.[1];
      if (!program) continue;
      const message = `cannot follow how this starts ${program}. The screen will not lock when idle: import while ${program} runs, and name no file`;
      return new UnfollowedError({ file, line: index + 1 }, message);
    }
  }
  return undefined;
}
