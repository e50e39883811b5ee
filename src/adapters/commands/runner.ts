import { existsSync } from 'node:fs';
import { log } from '../../common/log.ts';
import { messageOf } from '../../common/text.ts';
import { afterOtherWork, atMost } from '../../common/timing.ts';
import { prepareShell, type ShellProcess } from './shell.ts';

export interface Job {
  /** The config key. */
  name: string;
  command: string;
  reason: string;
  /** An `unless` command. Its exit code is an answer, so it gets less time and a failure is not reported. */
  isQuestion?: boolean;
  /** The command waits for this promise, and keeps its place among its step's commands meanwhile. */
  after?: Promise<void> | undefined;
}

export interface CommandRunner {
  /** Never throws or waits. `done` is called once, later, however the command ends. */
  run(job: Job, done?: (succeeded: boolean) => void): void;
  /** Resolves when no command runs or waits, or at the limit. */
  idle(limitMs: number): Promise<void>;
}

interface CommandLimits {
  /** A command that runs longer is stopped, unless it may own the lock. */
  runMs: number;
  questionMs: number;
  /** How long a timed action and its undoing wait for each other before the earlier one is stopped. */
  handOverMs: number;
  /** How long a command waits for a systemd scope of its own before it runs without one. */
  shelterMs: number;
  /** Counted per key, so that one hook that hangs cannot crowd out the others. */
  copies: number;
}

/** Hears how each command went: null for well, else a sentence. */
type Report = (name: string, failure: string | null) => void;

/** Moves a command's processes to where they outlive the daemon. */
export type Shelter = (name: string, pids: number[]) => Promise<void>;

/** Whether one of a command's processes may own the lock. Stopping it would then leave no prompt. */
type MayOwnLock = (pids: number[]) => boolean;

/** The failures of an `unless` command. Any other exit status is an answer. */
const CANNOT_RUN = /^(could not start|was ended by|exited with status 12[67]$)/;

const LIMITS: CommandLimits = {
  runMs: 30_000,
  questionMs: 5000,
  handOverMs: 1000,
  shelterMs: 500,
  copies: 8,
};

interface RunningCommand {
  name: string;
  finished: Promise<unknown>;
  /** Says which command waits for this one. */
  hurry(successor: string): void;
}

/** What a step's command and its resume share, as `idle_1_` or `step dim: `; undefined for a hook. */
const actionOf = (name: string): string | undefined => /^(.+)(?:command|resume)$/.exec(name)?.[1];

async function start(
  { name, command, reason, isQuestion }: Job,
  env: NodeJS.ProcessEnv,
  shelter: Shelter,
  limits: CommandLimits,
): Promise<ShellProcess> {
  log.debug(`Running ${name}`);
  const cwd = env.HOME && existsSync(env.HOME) ? env.HOME : '/';
  const shell = prepareShell(command, { ...env, SCREENLOCK_REASON: reason }, cwd);
  // An `unless` command need not outlive the daemon that asked it.
  if (!isQuestion) {
    await atMost(limits.shelterMs, shelter(name, shell.pids)).catch((error: unknown) =>
      log.debug(`${name} gets no systemd scope, and will end with the service: ${messageOf(error)}`),
    );
  }
  shell.begin();
  return shell;
}

async function supervise(
  { name, isQuestion }: Job,
  shell: ShellProcess,
  limits: CommandLimits,
  hurried: Promise<string>,
  report: Report,
  mayOwnLock: MayOwnLock,
): Promise<boolean> {
  const timers: NodeJS.Timeout[] = [];
  let running = true;
  let wasStopped = false;
  let letGo = (): void => {};
  const spared = new Promise<null>((resolve) => {
    letGo = () => resolve(null);
  });
  const stopAfter = (ms: number, why: string, tell: (message: string) => void): void => {
    const stop = (): void => {
      if (mayOwnLock(shell.members())) {
        log.info(`${name} is still running ${why}; leaving it, since it may hold the screen's lock`);
        letGo();
      } else {
        tell(`${name} is still running ${why}; stopping it. End a command with & to leave it running`);
        wasStopped = true;
        shell.stop();
      }
    };
    if (running) timers.push(setTimeout(stop, ms));
  };
  const limitMs = isQuestion ? limits.questionMs : limits.runMs;
  stopAfter(limitMs, `after ${limitMs / 1000} s`, (message) => report(name, message));
  // A slow fade is cut short like this whenever the owner returns in time.
  hurried.then((successor) =>
    stopAfter(limits.handOverMs, `while ${successor} is due`, (message) => log.warn(message)),
  );

  const outcome = await Promise.race([shell.ended, spared]);
  running = false;
  timers.forEach(clearTimeout);
  if (outcome === null) return false;
  const { failure, output: printed } = outcome;
  const output = await printed;
  const message = failure && `${name} ${failure}${output ? `: ${output}` : ''}`;
  const isAnswer = isQuestion && !CANNOT_RUN.test(failure ?? '');
  const isPlainNo = failure === 'exited with status 1' && output === '';
  if (message && (wasStopped || (isAnswer && !isPlainNo))) log.warn(message);
  if (!wasStopped) report(name, isAnswer ? null : message);
  return failure === null && !wasStopped;
}

/** Runs hooks and steps' commands. Hooks run side by side; a step's command and its undoing run in turn. */
export function createCommandRunner(
  environment: () => NodeJS.ProcessEnv,
  report: Report,
  shelter: Shelter,
  mayOwnLock: MayOwnLock,
  limits: CommandLimits = LIMITS,
): CommandRunner {
  const runs = new Set<RunningCommand>();

  const enqueue = (job: Job): Promise<boolean> => {
    const action = actionOf(job.name);
    const previous = action ? [...runs].findLast(({ name }) => actionOf(name) === action) : undefined;
    previous?.hurry(job.name);
    let hurry: RunningCommand['hurry'] = () => {};
    const hurried = new Promise<string>((resolve) => {
      hurry = resolve;
    });
    // Starting a process takes milliseconds, so a lock that is due at the same moment goes first.
    const turn = previous?.finished ?? afterOtherWork();
    const finished = Promise.all([turn, job.after])
      .then(() => start(job, environment(), shelter, limits))
      .then((shell) => supervise(job, shell, limits, hurried, report, mayOwnLock))
      .catch((error: unknown) => {
        report(job.name, `${job.name} could not start: ${messageOf(error)}`);
        return false;
      })
      .finally(() => runs.delete(run));
    const run: RunningCommand = { name: job.name, finished, hurry };
    runs.add(run);
    return finished;
  };

  const drained = async (): Promise<void> => {
    // A set's iterator also visits what is added meanwhile.
    for (const { finished } of runs) await finished;
  };

  return {
    run(job: Job, done: (succeeded: boolean) => void = () => {}): void {
      if ([...runs].filter(({ name }) => name === job.name).length < limits.copies) {
        enqueue(job).then(done);
      } else {
        report(job.name, `Skipping ${job.name}: ${limits.copies} earlier runs have not ended`);
        queueMicrotask(() => done(false));
      }
    },
    idle: (limitMs) => atMost(limitMs, drained()),
  };
}
