import { type ChildProcess, spawn } from 'node:child_process';
import { processesOfJob } from '../system/processes.ts';

const TAIL_BYTES = 600;
/** Programs left in the background keep the output open, so its end may never come. */
const OUTPUT_WAIT_MS = 1000;
const KILL_AFTER_MS = 500;
/** Waits until its input is closed, and then becomes the shell of the command in `$1`. */
const GATE = 'read -r _; exec /bin/sh -c "$1" </dev/null';

export interface Outcome {
  /** Such as "exited with status 1"; null for success. */
  failure: string | null;
  /** The end of what a failed command printed, which may come a moment later. */
  output: Promise<string>;
}

export interface ShellProcess {
  /** The shell and the reader of its output. Before `begin` they have no children. */
  pids: number[];
  begin(): void;
  /** The command's present processes. */
  members(): number[];
  /** Never rejects. */
  ended: Promise<Outcome>;
  /** Ends the whole process group, by force if need be. */
  stop(): void;
}

/**
 * The output goes to a `tail` of its own. That bounds it, spares the daemon a flood, and keeps
 * reading for programs left in the background, which would die of SIGPIPE without a reader.
 */
function startReader(env: NodeJS.ProcessEnv): ChildProcess {
  const reader = spawn('tail', ['-c', String(TAIL_BYTES)], {
    env,
    cwd: '/',
    detached: true,
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  // Without `tail` the command still runs, and only its output is lost.
  reader.on('error', () => {});
  reader.unref();
  return reader;
}

function collectOutput(reader: ChildProcess): () => Promise<string> {
  let output = '';
  reader.stdout?.setEncoding('utf8').on('data', (text: string) => {
    output += text;
  });
  const closed = new Promise((resolve) => reader.on('close', resolve));
  return async () => {
    await Promise.race([closed, new Promise((resolve) => setTimeout(resolve, OUTPUT_WAIT_MS))]);
    return output.trim();
  };
}

function failureOf(shell: ChildProcess): Promise<string | null> {
  return new Promise((resolve) => {
    shell.on('error', (error) => resolve(`could not start: ${error.message}`));
    shell.on('exit', (code, signal) => {
      if (signal) resolve(`was ended by ${signal}`);
      else resolve(code === 0 ? null : `exited with status ${code}`);
    });
  });
}

function signalGroup({ pid }: ChildProcess, signal: NodeJS.Signals): void {
  try {
    if (pid) process.kill(-pid, signal);
  } catch {
    // Nothing is left of the group.
  }
}

/** Readies `sh -c command` in a process group of its own. Throws if the command cannot be passed at all. */
export function prepareShell(command: string, env: NodeJS.ProcessEnv, cwd: string): ShellProcess {
  const reader = startReader(env);
  const readOutput = collectOutput(reader);
  const sink = reader.pid ? reader.stdin : 'ignore';
  let shell: ChildProcess;
  try {
    shell = spawn('/bin/sh', ['-c', GATE, 'sh', command], {
      env,
      cwd,
      detached: true,
      stdio: ['pipe', sink, sink],
    });
  } finally {
    reader.stdin?.destroy();
  }
  let stopping = false;

  const ended = failureOf(shell).then((failure) => {
    // A child that ignores SIGTERM would outlast its shell.
    if (stopping) signalGroup(shell, 'SIGKILL');
    const output = failure ? readOutput() : Promise.resolve('');
    return { failure, output: output.finally(() => reader.stdout?.destroy()) };
  });

  return {
    pids: [shell.pid, reader.pid].filter((pid) => pid !== undefined),
    begin: () => shell.stdin?.destroy(),
    members: () => (shell.pid ? processesOfJob(shell.pid) : []),
    ended,
    stop(): void {
      if (stopping || shell.exitCode !== null || shell.signalCode !== null) return;
      stopping = true;
      signalGroup(shell, 'SIGTERM');
      const force = setTimeout(() => signalGroup(shell, 'SIGKILL'), KILL_AFTER_MS);
      shell.on('exit', () => clearTimeout(force));
    },
  };
}
