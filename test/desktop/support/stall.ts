// A process that is slow rather than dead. Unlike SIGSTOP, the cgroup freezer tells its parent nothing.
import type { Shell } from '../../bed/shell.ts';
import { waitFor } from '../../bed/wait.ts';

/**
 * Freezes one process with all its threads, and gives the way to thaw it. It stays in its systemd unit, and
 * SIGKILL still ends it. Thawing is harmless once the process or its unit has gone.
 */
export async function stall(desktop: Shell, pid: number): Promise<() => Promise<void>> {
  const home = `/sys/fs/cgroup${await desktop.root(`sed -n 's/^0:://p' /proc/${pid}/cgroup`)}`;
  const freezer = `${home}/stall-${pid}`;
  // Unit names may contain backslashes. The user's manager must own the freezer to clean up after a kill.
  const run = (script: string) => desktop.root(script, { env: { home, freezer } });
  await run(`mkdir "$freezer" && chown -R --reference="$home" "$freezer" &&
    echo 1 >"$freezer/cgroup.freeze" && echo ${pid} >"$freezer/cgroup.procs"`);
  await waitFor(
    `process ${pid} to freeze`,
    () => run('cat "$freezer/cgroup.events" || echo gone'),
    (events) => /^(frozen 1|gone)$/m.test(events),
  );

  // Leaving the freezer thaws a process. One that is dying cannot leave, so this may take several tries.
  const release = `for pid in $(cat "$freezer/cgroup.procs"); do echo $pid >"$home/cgroup.procs"; done
    rmdir "$freezer" || [ ! -d "$freezer" ]`;
  return async () => {
    await waitFor(
      `process ${pid} to thaw`,
      () => run(release),
      () => true,
    );
  };
}
