// The built-in prompt without the daemon, and PAM stacks for it.
import type { Desktop } from '../../bed/desktop.ts';
import { quote } from '../../bed/host.ts';
import { USER } from '../../bed/machine.ts';
import { PRODUCT } from '../../bed/product.ts';
import type { Job, RunOptions } from '../../bed/shell.ts';
import { copyScript } from './locker-faults.ts';

export const PROMPT = `${PRODUCT}/build/Release/screenlock-prompt`;
export const SERVICE = 'bed-prompt';
export const CHECKER = 'screenlock-pam';
export const RECOVERY = [
  'If that does not get you in, press Ctrl+Alt+F6, log in there and run:',
  '  a command',
];

/** The real password, with no pause after a wrong one. */
export const UNIX = 'auth requisite pam_unix.so nodelay';

const TALLIES = '/run/bed/faillock';
const FAILLOCK = `pam_faillock.so dir=${TALLIES} deny=3 nodelay`;

/** Compiles a C file of this folder into a shared library in the machine, and gives its path. */
export async function compileLibrary(desktop: Desktop, name: string): Promise<string> {
  const source = await copyScript(desktop, `${name}.c`);
  await desktop.root(`gcc -shared -fPIC -o /run/bed/${name}.so ${source}`);
  return `/run/bed/${name}.so`;
}

/** Each attempt reads the stack anew. */
export function setStack(desktop: Desktop, lines: string[], service = SERVICE): Promise<void> {
  return desktop.write(`/etc/pam.d/${service}`, `${lines.join('\n')}\n`);
}

/** A stack that counts the failures of `factors`, and whose `account` part resets the count. */
export async function countingStack(desktop: Desktop, ...factors: string[]): Promise<string[]> {
  // A login makes this file, which the user could not.
  await desktop.root(`mkdir -p ${TALLIES} && install -o ${USER} -m 660 /dev/null ${TALLIES}/${USER}`);
  return [
    `auth required ${FAILLOCK} preauth`,
    ...factors.map((factor) => `auth sufficient ${factor}`),
    `auth [default=die] ${FAILLOCK} authfail`,
    `account required ${FAILLOCK}`,
  ];
}

export async function countedFailures(desktop: Desktop): Promise<number> {
  return (await desktop.root(`faillock --dir ${TALLIES} --user ${USER}`)).match(/ V$/gm)?.length ?? 0;
}

/** Starts the prompt by hand. Its ready byte goes to the job's output. */
export async function startPrompt(desktop: Desktop, notice = '', options?: RunOptions): Promise<Job> {
  const job = await desktop.spawn([PROMPT, '1', SERVICE, notice, ...RECOVERY].map(quote).join(' '), options);
  await desktop.waitForScreen('prompt');
  return job;
}

/** The desktop is back, and the prompt has said so. */
export async function waitForOpening(desktop: Desktop, prompt: Job): Promise<void> {
  await desktop.waitForScreen('desktop');
  const code = await prompt.wait();
  if (code !== 0) throw new Error(`The prompt exited ${code}: ${await prompt.output()}`);
}
