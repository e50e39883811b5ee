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

/** Waits until a greeter is in front, and gives its session's id. */
export function waitForGreeter(shell: Shell): Promise<string> {
  return waitFor('a greeter in front', async () => {
    const [greeters, active] = [await sessionsOfClass(shell, 'greeter'), await activeSession(shell)];
    return greeters.find((id) => id === active);
  });
}
