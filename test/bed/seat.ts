// Who is on seat0.
import type { Shell } from './shell.ts';
import { waitFor } from './wait.ts';

export function activeSession(shell: Shell): Promise<string> {
  return shell.root('loginctl show-seat seat0 --value -p ActiveSession');
}

/** The ids of the live sessions of a class, such as `user` or `greeter`. */
export async function sessionsOfClass(shell: Shell, wanted: string): Promise<string[]> {
  const ids = '$(loginctl show-seat seat0 --value -p Sessions)';
  const text = await shell.root(
    `for id in ${ids}; do echo $(loginctl show-session $id -p Id -p Class -p State); done`,
  );
  return text
    .split('\n')
    .filter((line) => line.split(' ').includes(`Class=${wanted}`) && !line.includes('State=closing'))
    .map((line) => /Id=(\S+)/.exec(line)?.[1] ?? '');
}

/** The id of the session in front, if that is a greeter. */
export async function greeterInFront(shell: Shell): Promise<string | undefined> {
  const active = await activeSession(shell);
  const kind = active && (await shell.root(`loginctl show-session ${active} --value -p Class`));
  return kind === 'greeter' ? active : undefined;
}

export function waitForGreeter(shell: Shell): Promise<string> {
  return waitFor('a greeter in front', () => greeterInFront(shell));
}
