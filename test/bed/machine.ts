// What the harness needs from a container or a virtual machine, and what it puts into either.
import { join } from 'node:path';
import { CHECKOUT, type ExecOptions, execute, outputOf, quote, type Result } from './host.ts';
import { PRODUCT, withProduct } from './product.ts';

export const USER = 'tester';
export const PASSWORD = 'hunter2';
export const HOME = `/home/${USER}`;
export const RUNTIME_DIR = '/run/user/1000';

export interface Machine {
  /** Runs a shell script as root. */
  exec(script: string, options?: ExecOptions): Promise<Result & { bytes: Buffer }>;
  stop(): Promise<void>;
  /** systemd-run options that put the compositor on a real display. Without them it is headless. */
  sessionOptions?: string[];
  /** A monitor (giving PPM) and a keyboard that need no compositor. Typing ends with Return. */
  console?: { capture(): Promise<Buffer>; type(text: string): Promise<void> };
}

/** Copies the contents of a host folder into a folder of the machine. */
export async function copyIn(machine: Machine, from: string, to: string): Promise<void> {
  const archive = await execute(['tar', '-C', from, '--owner=0', '--group=0', '--mode=a+rX', '-c', '.']);
  outputOf(`tar ${from}`, archive);
  const script = `mkdir -p ${quote(to)} && tar -C ${quote(to)} -x`;
  outputOf(script, await machine.exec(script, { input: archive.bytes }));
}

/** Gives a freshly booted machine its user, the bed's tools and the product as it is in the work tree. */
export async function prepare(machine: Machine): Promise<void> {
  await copyIn(machine, join(CHECKOUT, 'test/bed/guest'), '/opt/bed');
  outputOf('provision', await machine.exec(`/opt/bed/provision ${USER} ${PASSWORD}`));
  await withProduct((folder) => copyIn(machine, folder, PRODUCT));
}
