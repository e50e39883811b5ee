// Carries out the core's effects on lockers and the shield, and follows their runs from keeper to keeper.
import { setTimeout as delay } from 'node:timers/promises';
import type { RunProcess } from '../adapters/store/state-file.ts';
import {
  catches,
  isAlive,
  killFamily,
  type ProcessId,
  programsUnder,
  sendSignal,
} from '../adapters/system/processes.ts';
import { LOCKER_TABLE } from '../core/choice/locker-table.ts';
import type { Effect, StartLocker } from '../core/effects.ts';
import type { Absence, FoundRun, Program, Run, RunEvent, SignalId } from '../core/events.ts';
import type { Locker } from '../core/settings.ts';
import type { Reason } from '../core/status.ts';
import type { Command } from './direct-command.ts';
import type { Examination } from './examine.ts';
import { Keeper, type KeeperOptions } from './keeper/client.ts';
import type { Words } from './keeper/link.ts';
import { type Identity, RunRecord, type Surroundings } from './keeper/run-record.ts';
import { lockerStart, shieldStart } from './keeper/starts.ts';

type Order = Extract<Effect, { type: 'tell-witness' }>['order'];

interface Greeting {
  absence: Absence;
  /** The latest of logind's signals that `absence` accounts for. */
  heard: SignalId;
}

function readGreeting(words: Words): Greeting {
  const [request, unlocked, wasKilled, crashes, overslept, isClaimed, sender = '', serial] = words;
  const absence = {
    request: (request || null) as Reason | null,
    unlocked: unlocked === 'true',
    wasKilled: wasKilled === 'true',
    crashes: Number(crashes),
    overslept: overslept === 'true',
    isClaimed: isClaimed === 'true',
  };
  return { absence, heard: { sender, serial: Number(serial) } };
}

/** The processes of the last few runs. */
const DYING_KEPT = 8;

function isLocker(name: string): name is Locker {
  return Object.hasOwn(LOCKER_TABLE, name);
}

function isProgram(name: string): name is Program {
  return name === 'shield' || name === 'cover' || isLocker(name);
}

/** False if no locker under `ancestor` has a handler for its unlock signal. */
function signalLocker(ancestor: ProcessId): boolean {
  return programsUnder(ancestor).some(({ pid, name }) => {
    const signal = isLocker(name) ? LOCKER_TABLE[name].unlockSignal : undefined;
    if (!signal || !catches(pid, signal)) return false;
    sendSignal(pid, signal);
    return true;
  });
}

export class Supervisor {
  readonly keeper: Keeper;
  private readonly runs = new Map<Run, RunRecord>();
  /** Repeats the last order to each run, in case a keeper died before passing it on. */
  private readonly lastOrders = new Map<Run, () => void>();
  /** Witnessed runs whose keeper is gone, until the next has said whether it found them. */
  private readonly unclaimed = new Set<RunRecord>();
  /** Processes that the keeper was told to kill. */
  private dying: ProcessId[] = [];
  private lastDismissed: Run[] = [];
  private isGreeting = false;
  private greeting: Greeting | null = null;
  /** Until `takeOver`, events are only collected. */
  private listener: ((event: RunEvent) => void) | null = null;
  private readonly collected: RunEvent[] = [];

  constructor(
    options: KeeperOptions,
    private readonly onProcessesChanged: () => void,
    private readonly compositor: Surroundings['compositor'],
  ) {
    this.keeper = new Keeper(options, {
      message: (words) => this.receive(words),
      lost: (hadSynced) => this.onKeeperLost(hadSynced),
    });
  }

  get processes(): RunProcess[] {
    return [...this.runs.values()].flatMap(({ identity: { run, program }, processes }) =>
      processes.map((process) => ({ run, program, ...process })),
    );
  }

  /** Learns the runs, and what has happened since the last daemon. `takeOver` has to follow at once. */
  async sync(): Promise<Greeting | null> {
    await this.keeper.sync();
    return this.greeting;
  }

  /** Hands the runs of earlier daemons to `begin`, and reports from then on. */
  takeOver(
    stored: RunProcess[],
    begin: (runs: FoundRun[]) => void,
    listener: (event: RunEvent) => void,
  ): void {
    const orphans = stored.filter(({ run, ...process }) => !this.runs.has(run) && isAlive(process));
    for (const { run, program, ...process } of orphans) {
      const record = this.runs.get(run) ?? this.track({ run, program, label: program, witnessed: false });
      record.ancestor ??= process;
      record.first = process;
      this.lose(record);
    }
    const records = [...this.runs.values()].sort((a, b) => a.identity.run - b.identity.run);
    for (const record of records) record.conclude();
    const events = this.collected.splice(0);
    this.listener = listener;
    begin(
      records.map(({ identity }) => ({
        ...identity,
        events: events.filter(({ run }) => run === identity.run),
      })),
    );
  }

  startLocker(start: StartLocker, command: Command): void {
    const { run, locker, label, witness } = start;
    this.keeper.send(
      ['spawn', String(run), ...lockerStart(start, command)],
      start.reason !== 'recovered' && this.runs.size === 0,
    );
    this.track({ run, program: locker, label, witnessed: witness !== 'none' });
  }

  startShield(run: Run, program: 'shield' | 'cover', lines: string[], later?: string[]): void {
    this.keeper.send(['spawn', String(run), ...shieldStart(program, lines, later)]);
    this.track({ run, program, label: 'the shield', witnessed: false });
  }

  tellWitness(run: Run, order: Order): void {
    const record = this.runs.get(run);
    if (!record || record.ending) return;
    this.keeper.send([
      'tell',
      String(run),
      order,
      ...(order === 'check' ? [String(record.nextCheck())] : []),
    ]);
    this.lastOrders.set(run, () => this.tellWitness(run, order));
  }

  /** Calls back at the next input that reaches the run's locker. */
  awaitInput(run: Run, onInput: () => void): void {
    const record = this.runs.get(run);
    if (!record || record.ending) return;
    record.onInput = onInput;
    this.keeper.send(['tell', String(run), 'await-input']);
  }

  /** Reading every process takes milliseconds, so the lock is reported first. */
  examine(run: Run, look: (ancestor: ProcessId, isScripted: boolean) => Promise<Examination>): void {
    setImmediate(async () => {
      const record = this.runs.get(run);
      if (!record) return;
      const { ancestor, isOurs, isScripted, identity } = record;
      const { leniency, neverBlocks } =
        ancestor && !isOurs ? await look(ancestor, isScripted) : { leniency: null, neverBlocks: isOurs };
      if (neverBlocks && identity.witnessed) this.keeper.sendNow(['tell', String(run), 'never-blocks']);
      this.listener?.({ type: 'examined', run, leniency });
    });
  }

  unlock(run: Run): void {
    const record = this.runs.get(run);
    if (!record) return;
    const { ancestor, first, isOurs, identity } = record;
    if (record.ending === 'keeper-lost') this.lookFor(run);
    if (isOurs && first) {
      if (isAlive(first)) sendSignal(first.pid, 'SIGUSR1');
    } else if (isOurs && !identity.witnessed) {
      this.lastOrders.set(run, () => record.first && this.unlock(run));
    } else if (!(ancestor && signalLocker(ancestor)) && identity.witnessed) {
      this.tellWitness(run, 'unlock');
    }
  }

  lookFor(run: Run): void {
    const record = this.runs.get(run);
    if (!record || record.processes.some(isAlive)) return;
    this.listener?.({ type: 'ended', run, ending: 'crashed', detail: `${record.identity.label} is gone` });
  }

  kill(run: Run, afterMs: number): void {
    const record = this.forget(run);
    if (!record) return;
    if (afterMs > 0 && record.mayAwaitAnswer) {
      if (record.identity.witnessed) this.keeper.send(['tell', String(run), 'hold']);
      this.keeper.after(delay(afterMs));
    }
    // The new keeper may not know this run. It may be a working prompt, so it is killed only once a keeper can replace
    // it.
    if (record.ending === 'keeper-lost' || this.unclaimed.has(record)) {
      for (const process of record.processes) this.keeper.afterGreeting(() => killFamily(process));
      return;
    }
    this.keeper.send(['kill', String(run)]);
    this.dying = [...this.dying, ...record.processes].slice(-DYING_KEPT);
  }

  /** Stops supervising every other run, and leaves it running. */
  dismissAllBut(wanted: Run[]): void {
    const others = [...this.runs.keys()].filter((run) => !wanted.includes(run));
    for (const run of others) {
      if (this.forget(run)?.ending !== 'keeper-lost') this.keeper.send(['dismiss', String(run)]);
    }
    if (others.length === 0) return;
    this.lastDismissed = others;
    this.onProcessesChanged();
  }

  private track(identity: Identity): RunRecord {
    const report = (event: RunEvent): unknown =>
      this.listener ? this.listener(event) : this.collected.push(event);
    // The witness ignores this order, but the keeper confirms it.
    const askAgain = (): void => this.keeper.send(['tell', String(identity.run), 'nothing']);
    const record = new RunRecord(identity, { report, askAgain, compositor: this.compositor });
    this.runs.set(identity.run, record);
    return record;
  }

  private forget(run: Run): RunRecord | undefined {
    const record = this.runs.get(run);
    record?.close();
    this.runs.delete(run);
    this.lastOrders.delete(run);
    return record;
  }

  private lose(record: RunRecord): void {
    record.end('keeper-lost', `Lost track of ${record.identity.label} with the helper that started it`);
  }

  private receive([verb = '', id = '', ...rest]: Words): void {
    if (verb === 'absence') this.greeting = readGreeting([id, ...rest]);
    if (verb === 'absence' || verb === 'synced') this.isGreeting = verb === 'absence';
    if (verb === 'synced') this.loseUnclaimed();
    const run = Number(id);
    if (verb === 'run' && this.isGreeting && !this.runs.has(run)) this.onStranger(run, rest);
    const record = this.runs.get(run);
    if (!record) return;
    record.hear(verb, rest);
    if (verb !== 'run') return;
    this.unclaimed.delete(record);
    this.lastOrders.get(run)?.();
    if (record.onInput) this.awaitInput(run, record.onInput);
    if (this.listener && record.ancestor) this.onProcessesChanged();
  }

  private onStranger(run: Run, [program = '', label = '', flags = '']: Words): void {
    // After the start, an unknown run is one whose `dismiss` or `kill` the last keeper never read.
    if (this.lastDismissed.includes(run)) this.keeper.send(['dismiss', String(run)]);
    else if (this.listener || !isProgram(program)) this.keeper.send(['kill', String(run)]);
    else this.track({ run, program, label, witnessed: flags.includes('w') });
  }

  private onKeeperLost(hadSynced: boolean): void {
    for (const process of this.dying.splice(0)) this.keeper.after(killFamily(process));
    const running = [...this.runs.values()].filter(({ ending }) => ending === null);
    for (const record of running) this.unclaimed.add(record);
    const adoptable = running.filter(({ identity, ancestor }) => hadSynced && identity.witnessed && ancestor);
    if (adoptable.length > 0) this.keeper.replaceSoon();
    else this.loseUnclaimed();
  }

  private loseUnclaimed(): void {
    for (const record of this.unclaimed) this.lose(record);
    this.unclaimed.clear();
  }
}
