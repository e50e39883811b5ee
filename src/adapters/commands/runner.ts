import { existsSync } from 'node:fs';
import { log } from '../../log.ts';
import { messageOf } from '../../text.ts';
import { startShell } from './shell.ts';

export interface Job {
  /** The config key. */
  name: string;
  command: string;
  reason: string;
}

export interface CommandRunner {
  /** Never throws or waits. `done` is called once, later, however the command ends. */
  run(job: Job, done?: () => void): void;
  /** Resolves when no command runs or waits, or at the limit. */
  idle(limitMs: number): Promise<void>;
}

export interface CommandLimits {
  /** A command that runs longer is stopped. */
  runMs: number;
  /** How long a timed action and its undoing wait for each other before the earlier one is stopped. */
  handOverMs: number;
  /** Counted per key, so that one hook that hangs cannot crowd out the others. */
  copies: number;
}

const LIMITS: CommandLimits = { runMs: 30_000, handOverMs: 1000, copies: 8 };

interface Run {
  name: string;
  finished: Promise<void>;
  /** Says which command waits for this one. */
  hurry(successor: string): void;
}

/** `idle_1` for both `idle_1_command` and `idle_1_resume`; undefined for a hook. */
const actionOf = (name: string): string | undefined => /^idle_\d+(?=_)/.exec(name)?.[0];

async function execute(
  { name, command, reason }: Job,
  env: NodeJS.ProcessEnv,
  limits: CommandLimits,
  hurried: Promise<string>,
): Promise<void> {
  log.debug(`Running ${name}`);
  const cwd = env.HOME && existsSync(env.HOME) ? env.HOME : '/';
  const shell = startShell(command, { ...env, SCREENLOCK_REASON: reason }, cwd);
  const timers: NodeJS.Timeout[] = [];
  let running = true;
  const stopAfter = (ms: number, why: string): void => {
    const stop = (): void => {
      log.warn(`${name} is still running ${why}; stopping it. End a command with & to leave it running`);
      shell.stop();
    };
    if (running) timers.push(setTimeout(stop, ms));
  };
  stopAfter(limits.runMs, `after ${limits.runMs / 1000} s`);
  hurried.then((successor) => stopAfter(limits.handOverMs, `while ${successor} is due`));

  const { failure, output } = await shell.ended;
  running = false;
  timers.forEach(clearTimeout);
  if (failure) log.warn(`${name} ${failure}${output ? `: ${output}` : ''}`);
}

/** Runs hooks and timed actions. Hooks run side by side; an action and its undoing run in turn. */
export function createCommandRunner(
  environment: () => NodeJS.ProcessEnv,
  limits: CommandLimits = LIMITS,
): CommandRunner {
  const runs = new Set<Run>();

  const enqueue = (job: Job): Promise<void> => {
    const action = actionOf(job.name);
    const previous = action ? [...runs].findLast(({ name }) => actionOf(name) === action) : undefined;
    previous?.hurry(job.name);
    let hurry: Run['hurry'] = () => {};
    const hurried = new Promise<string>((resolve) => {
      hurry = resolve;
    });
    // Starting a process takes milliseconds, so a lock that is due at the same moment goes first.
    const turn = previous?.finished ?? new Promise((resolve) => setImmediate(resolve));
    const finished = turn
      .then(() => execute(job, environment(), limits, hurried))
      .catch((error: unknown) => log.warn(`${job.name} could not start: ${messageOf(error)}`))
      .then(() => void runs.delete(run));
    const run: Run = { name: job.name, finished, hurry };
    runs.add(run);
    return finished;
  };

  const drained = async (): Promise<void> => {
    // A set's iterator also visits what is added meanwhile.
    for (const { finished } of runs) await finished;
  };

  return {
    run(job: Job, done: () => void = () => {}): void {
      if ([...runs].filter(({ name }) => name === job.name).length < limits.copies) {
        enqueue(job).then(done);
      } else {
        log.warn(`Skipping ${job.name}: ${limits.copies} earlier runs have not ended`);
        queueMicrotask(done);
      }
    },
    idle(limitMs: number): Promise<void> {
      return new Promise((resolve) => {
        const limit = setTimeout(resolve, limitMs);
        drained().then(() => {
          clearTimeout(limit);
          resolve();
        });
      });
    },
  };
}
