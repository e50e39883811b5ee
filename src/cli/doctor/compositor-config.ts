// Lines of the compositor's config that lock the screen without the daemon.

import { DotfileError, type Place } from '../../dotfiles/place.ts';
import { type OtherLocks, otherLocksIn } from '../../import/autostart/lock-keys.ts';
import { compositorEnv, compositorFilesOf } from './autostart.ts';
import type { Facts } from './facts.ts';
import { type Finding, ok, warning } from './finding.ts';
import { importAdvice } from './remedies.ts';

const CHECK = 'compositor-config';

const at = ({ file, line }: Place): string => `${file}:${line}`;

function findingsOf({ launches, lockKeys }: OtherLocks, { config }: Facts): Finding[] {
  const launchFindings = launches.map(({ place, program }) =>
    warning(CHECK, `Two programs may lock the screen: ${at(place)} still starts ${program}`, {
      fix: `${importAdvice(config)}Remove that command.`,
    }),
  );
  const keyFindings = lockKeys.map(({ place, locker, script }) =>
    warning(CHECK, `A key locks without supervision: ${at(place)} binds it to ${script ?? locker}`, {
      fix: `Have the key run \`loginctl lock-session\` instead. ${
        script ? 'The script can be your backend_command.' : "The locker's options belong in backend_args."
      }`,
    }),
  );
  return [...new Map([...launchFindings, ...keyFindings].map((each) => [each.message, each])).values()];
}

export function checkCompositorConfig(facts: Facts): Finding[] {
  return compositorFilesOf(facts).flatMap((source) => {
    try {
      const findings = findingsOf(otherLocksIn(source, compositorEnv(facts)), facts);
      return findings.length > 0
        ? findings
        : ok(CHECK, `${source.file} starts no idle daemon and binds no locker`);
    } catch (error) {
      if (!(error instanceof DotfileError)) throw error;
      // The compositor may accept a config that our reader cannot parse.
      return ok(CHECK, `${source.file} was not searched for idle daemons and lockers: ${error.message}`);
    }
  });
}
