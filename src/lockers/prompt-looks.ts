// The built-in prompt's two settings: how it is told of them, and whether its picture can be shown.

import { execFile } from 'node:child_process';
import { basename } from 'node:path';
import { homeDir, nativeFile } from '../common/paths.ts';
import { afterOtherWork } from '../common/timing.ts';
import { expandHome } from '../config/words.ts';
import type { Settings } from '../core/settings.ts';
import type { Trouble } from '../core/status.ts';

/** The largest picture that is allowed takes a few seconds. */
const CHECK_LIMIT_MS = 10_000;

export function looksArguments(
  { prompt_background, prompt_clock }: Settings,
  env: NodeJS.ProcessEnv,
): string[] {
  return [
    ...(prompt_background ? [`--background=${expandHome(prompt_background, homeDir(env))}`] : []),
    ...(prompt_clock ? [`--clock=${prompt_clock}`] : []),
  ];
}

/** The daemon never opens the file itself, and does not wait for a painter that is stuck in the kernel. */
function whyNotShown(picture: string, env: NodeJS.ProcessEnv): Promise<string | null> {
  return new Promise((resolve) => {
    const painter = execFile(
      nativeFile('screenlock-painter'),
      ['check', picture],
      { env },
      (error, _, said) => {
        clearTimeout(limit);
        const end = error?.signal
          ? `its decoder ended with ${error.signal}`
          : 'screenlock-painter does not run';
        resolve(error && (said.trim().split('\n').at(-1) || end));
      },
    );
    const limit = setTimeout(() => {
      painter.kill('SIGKILL');
      resolve(`reading it takes over ${CHECK_LIMIT_MS / 1000} s`);
    }, CHECK_LIMIT_MS);
  });
}

/** Returns a function that checks the configured picture. Only the latest check is reported. */
export function pictureCheck(
  env: NodeJS.ProcessEnv,
  report: (troubles: Trouble[]) => void,
): (settings: Settings) => Promise<void> {
  let looks = 0;
  return async ({ prompt_background }) => {
    const look = ++looks;
    const picture = expandHome(prompt_background, homeDir(env));
    if (!picture.startsWith('/')) return report([]);
    // A lock that is due goes first.
    await afterOtherWork();
    const why = await whyNotShown(picture, env);
    if (look !== looks) return;
    const message = `The prompt shows a plain colour instead of ${basename(picture)}: ${why}`;
    const fix = `Put a PNG or JPEG at ${picture}, or change prompt_background. Each unlock checks it again.`;
    report(why === null ? [] : [{ kind: 'config', subject: 'prompt_background', message, fix }]);
  };
}
