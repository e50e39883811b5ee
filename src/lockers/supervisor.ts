// Carries out the core's effects on lockers and the shield, and turns the keeper's news into events.
import { constants } from 'node:os';
import {
  identify,
  isAlive,
  killGroup,
  type ProcessId,
  sendSignal,
  signalCatcher,
} from '../adapters/processes.ts';
import type { Event, FoundRun, Outcome, Program, Run } from '../core/events.ts';
import { nativeFile } from '../paths.ts';
import { Keeper, type KeeperOptions } from './keeper.ts';
import type { Words } from './keeper-link.ts';
import type { Command } from './roster.ts';
import { describeExit, LOCKER_TABLE, outcomeOf, READY_FD } from './table.ts';

/** A run's process, stored so that it can be ended even after both daemon and keeper have died. */
export interface RunProcess extends ProcessId {
  run: Run;
  program: Program;
}

interface Tracked extends FoundRun {
  process: ProcessId | null;
  /** It was told to unlock, which an heir must be told too. */
  unlocking?: true;
}

function isProgram(name: string | undefined): name is Program {
  return name === 'shield' || Object.hasOwn(LOCKER_TABLE, name ?? '');
}

function signalName(number: number): string | null {
  if (number === 0) return null;
  return Object.entries(constants.signals).find(([, each]) => each === number)?.[0] ?? `signal ${number}`;
}

export class Supervisor {
  readonly keeper: Keeper;
  private readonly runs = new Map<Run, Tracked>();
  /** Until `takeOver`, news is only collected. */
  private report: ((event: Event) => void) | null = null;

  constructor(
    options: KeeperOptions,
    private readonly onProcessesChanged: () => void,
  ) {
    this.keeper = new Keeper(options, {
      message: (words) => this.receive(words),
      lost: () => this.loseAll(),
    });
  }

  get processes(): RunProcess[] {
    return [...this.runs.values()].flatMap(({ run, program, process, outcome }) =>
      process && outcome === null ? [{ run, program, ...process }] : [],
    );
  }

  /** Hands the runs of earlier daemons to `begin`, and reports from then on. */
  takeOver(stored: RunProcess[], begin: (runs: FoundRun[]) => void, report: (event: Event) => void): void {
    for (const { run, program, pid, start } of stored) {
      if (this.runs.has(run) || !isAlive({ pid, start })) continue;
      this.runs.set(run, { run, program, process: { pid, start }, confirmed: false, outcome: 'lost' });
    }
    const found = [...this.runs.values()].sort((a, b) => a.run - b.run);
    this.report = report;
    begin(found.map(({ run, program, confirmed, outcome }) => ({ run, program, confirmed, outcome })));
    for (const tracked of found) if (tracked.outcome !== null) this.forget(tracked);
  }

  start(run: Run, program: Program, { argv, marker, blocksTerm }: Command): void {
    const flags = program === 'shield' ? 'p' : program === 'custom' ? 'n' : blocksTerm ? 't' : '';
    this.keeper.send(['spawn', String(run), program, marker, flags, ...argv]);
    this.runs.set(run, { run, program, process: null, confirmed: false, outcome: null });
  }

  startShield(run: Run, lines: string[]): void {
    this.start(run, 'shield', {
      argv: [nativeFile('screenlock-shield'), READY_FD, ...lines],
      marker: '',
      blocksTerm: false,
    });
  }

  kill(run: Run): void {
    const tracked = this.runs.get(run);
    if (tracked?.outcome === null) this.keeper.send(['kill', String(run)]);
    else if (tracked?.outcome === 'lost' && tracked.process) this.keeper.after(killGroup(tracked.process));
  }

  async unlock(run: Run): Promise<void> {
    const tracked = this.runs.get(run);
    if (!tracked) return;
    tracked.unlocking = true;
    const { program, process } = tracked;
    if (!process) return;
    const signal = program === 'shield' ? 'SIGUSR1' : LOCKER_TABLE[program].unlockSignal;
    if (signal === null) return;
    // The signal would kill a wrapper script, and a locker that has not set up its handler yet.
    const pid = program === 'shield' ? process.pid : await signalCatcher(process, program, signal);
    if (!isAlive(process)) return;
    if (pid === null) this.report?.({ type: 'unlock-failed', run });
    else sendSignal(pid, signal);
  }

  private receive([verb, id, ...rest]: Words): void {
    const run = Number(id);
    if (verb === 'run' && !this.runs.has(run) && isProgram(rest[0])) {
      this.runs.set(run, { run, program: rest[0], process: null, confirmed: false, outcome: null });
    }
    const tracked = this.runs.get(run);
    if (!tracked) return;
    const { program, unlocking: wasUnlocking } = tracked;
    switch (verb) {
      case 'run':
        this.follow(tracked, Number(rest[1]));
        break;
      case 'forked':
        this.follow(tracked, Number(rest[0]));
        if (program !== 'shield' && LOCKER_TABLE[program].forksWhenLocked) this.confirm(tracked);
        if (wasUnlocking) void this.unlock(run);
        break;
      case 'ready':
        this.confirm(tracked);
        break;
      case 'poke':
        this.report?.({ type: 'poked', run });
        break;
      case 'exited': {
        const exit = { code: Number(rest[0]), signal: signalName(Number(rest[1])), output: rest[2] ?? '' };
        this.end(tracked, outcomeOf(program, exit), describeExit(program, exit));
      }
    }
  }

  private follow(tracked: Tracked, pid: number): void {
    if (pid === 0) return;
    tracked.process = identify(pid);
    this.onProcessesChanged();
  }

  private confirm(tracked: Tracked): void {
    if (tracked.confirmed) return;
    tracked.confirmed = true;
    this.report?.({ type: 'confirmed', run: tracked.run });
  }

  private end(tracked: Tracked, outcome: Outcome, detail: string): void {
    tracked.outcome = outcome;
    if (!this.report) return;
    this.report({ type: 'exited', run: tracked.run, outcome, detail });
    this.forget(tracked);
  }

  /** Only after the core has heard of the end and the memo says what follows from it. */
  private forget({ run, outcome }: Tracked): void {
    this.runs.delete(run);
    if (outcome !== 'lost') this.keeper.send(['forget', String(run)]);
  }

  private loseAll(): void {
    const running = [...this.runs.values()].filter(({ outcome }) => outcome === null);
    // All first, since the answer to one loss may be to kill another of them.
    for (const tracked of running) tracked.outcome = 'lost';
    for (const tracked of running)
      this.end(tracked, 'lost', `Lost track of ${tracked.program} with its keeper`);
  }
}
