// A booted Debian 13 container without a network. What it writes lives in memory and ends with it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { CHECKOUT, execute, nspawn, onHost } from './host.ts';
import { type Machine, prepare } from './machine.ts';
import { baseTree } from './tree.ts';
import { patience, waitFor } from './wait.ts';

async function cgroupOf(name: string): Promise<string> {
  const mount = await onHost(['findmnt', '-fn', '-t', 'cgroup2', '-o', 'TARGET']);
  const own = /^0::(.*)$/m.exec(readFileSync('/proc/self/cgroup', 'utf8'))?.[1] ?? '/';
  return join(mount, own, name, 'payload');
}

/** `options` go to systemd-nspawn. */
export async function bootContainer(tree?: string, options: string[] = []): Promise<Machine> {
  if (process.getuid?.() !== 0) throw new Error('The test desktop is a container and needs root.');
  const { name, argv } = nspawn(tree ?? (await baseTree()), [
    '--volatile=overlay',
    '--private-network',
    '--console=passive',
    ...options,
    `--bind-ro=${join(CHECKOUT, 'test/bed/guest/boot-container')}:/opt/boot-container`,
    '/opt/boot-container',
  ]);
  const [program = '', ...args] = argv;
  const child = spawn(program, args, { stdio: ['pipe', 'ignore', 'pipe'] });
  const ended = once(child, 'exit');
  let complaints = '';
  child.stderr.on('data', (text) => {
    complaints += text;
  });
  for (const handle of [child, child.stdin as Socket, child.stderr as Socket]) handle.unref();
  const stop = async () => {
    child.ref();
    child.stdin.end();
    await ended;
  };

  try {
    const cgroup = await cgroupOf(name);
    const commands = join(cgroup, 'system.slice/bed-commands.service/cgroup.procs');
    const resident = await waitFor('the container to boot', () => readFileSync(commands, 'utf8').trim());
    // logind judges callers by their cgroup, so commands join one of the container's.
    const enter = ['sh', '-c', 'echo 0 >"$0" && exec "$@"', commands, 'nsenter', '-a', '-t', resident];
    const environment = [
      'env',
      '-i',
      'PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin',
      'LANG=C.UTF-8',
      'HOME=/root',
    ];
    const machine: Machine = {
      exec: (script, options) =>
        execute([...enter, ...environment, 'sh', '-c', script], { timeout: 2 * patience.ms, ...options }),
      stop,
    };
    const logind = () => machine.exec('systemctl is-active systemd-logind multi-user.target');
    await waitFor('logind', logind, ({ stdout }) => stdout === 'active\nactive\n');
    await prepare(machine);
    return machine;
  } catch (error) {
    await stop();
    throw new Error(`The test desktop did not come up: ${(error as Error).message}\n${complaints}`);
  }
}
