// One run as the daemon knows it: turns the keeper's and the witness's lines into the core's events.

import { identify, type ProcessId } from '../../adapters/system/processes.ts';
import { monotonicUs, setDeadline } from '../../common/timing.ts';
import type { Ending, FoundRun, RunEvent } from '../../core/events.ts';
import { exitOf, lossEnding, OWN_REFUSED, ownEnding, type Status } from './endings.ts';
import type { Words } from './link.ts';

/** How long a locker that lost the lock gets to exit, and so to say why. */
const LAST_WORDS_MS = 100;
/**
 * A silent witness gets this long twice. In between, the compositor and the keeper must show that they have not
 * stalled.
 */
const WITNESS_MS = 1500;
/** While an output lacks a picture, these are the pauses before asking whether it is dark. */
const DARK_CHECKS_MS = [300, 1700, 6000];

export type Identity = Omit<FoundRun, 'events'>;

export interface Surroundings {
  report(event: RunEvent): void;
  /** Has the keeper say `told` once more. */
  askAgain(): void;
  compositor: { darkOutputs(): Promise<number[]>; sync(): Promise<void> };
}

export class RunRecord {
  /** The ancestor of all the run's processes, and the first of them. */
  ancestor: ProcessId | null = null;
  first: ProcessId | null = null;
  ending: Ending | null = null;
  onInput: (() => void) | null = null;
  private standing = 'idle';
  private drawn: 'nowhere' | 'somewhere' | 'everywhere' = 'nowhere';
  private checks = { asked: 0, answered: -1 };
  private isWitnessLate = false;
  private loss: string | null = null;
  private status: Status | null = null;
  private orphanSignal: number | null = null;
  private output = '';
  private readonly timers = new Map<'witness' | 'last words' | 'dark', NodeJS.Timeout>();

  constructor(
    readonly identity: Identity,
    private readonly surroundings: Surroundings,
  ) {}

  /** A program of our own. Where it has no witness, its byte on descriptor 3 and its exit code are believed. */
  get isOurs(): boolean {
    return ['shield', 'cover', 'builtin'].includes(this.identity.program);
  }

  /** The run has no answer yet to a request for the lock that it has made, or is about to make. */
  get mayAwaitAnswer(): boolean {
    return this.ending === null && this.standing !== 'locked';
  }

  get isScripted(): boolean {
    return this.identity.label !== this.identity.program;
  }

  get processes(): ProcessId[] {
    return [this.ancestor, this.first].filter((each) => each !== null);
  }

  /** The number for the next `check`. It comes from the clock, since an earlier daemon's check may yet be answered. */
  nextCheck(): number {
    this.checks.asked = Math.max(this.checks.asked + 1, monotonicUs());
    return this.checks.asked;
  }

  hear(verb: string, words: Words): void {
    if (this.ending) return;
    const { run, label } = this.identity;
    const [one = '', two = '', three = ''] = words;
    switch (verb) {
      case 'run':
        this.onStarted(words.slice(-2).map(Number));
        break;
      case 'told':
        this.expectWitness();
        break;
      case 'witness':
        if (one === 'input') this.onInput?.();
        else this.onStanding(one, Number(two), words.slice(2));
        break;
      case 'witness-lost': {
        // A witness that was killed at the prompt does not count against the witnesses' budget.
        const wasKilled = this.standing === 'locked' && ['was killed', 'was stopped'].includes(one);
        this.end(wasKilled ? 'killed' : 'witness-lost', `The helper that watches ${label} ${one}`);
        break;
      }
      case 'ready':
        if (this.isOurs && this.identity.witnessed) break;
        if (this.isOurs) this.standing = 'locked';
        this.surroundings.report({ type: this.isOurs ? 'locked' : 'ready', run });
        break;
      case 'poke':
        this.surroundings.report({ type: 'poked', run });
        break;
      case 'exited':
        this.status ??= { code: Number(one), signal: Number(two) };
        this.onExit(three);
        break;
      case 'vacated':
        this.orphanSignal = Number(one);
        this.onExit(two);
    }
  }

  /** Ends a run that has lost the lock, without waiting any longer for its exit status and output. */
  conclude(): void {
    if (this.loss === null) return;
    const { loss: why, status, output, isScripted } = this;
    const facts = { label: this.identity.label, isScripted, why, status, output };
    const { ending, detail } = lossEnding({ ...facts, orphanSignal: this.orphanSignal ?? 0 });
    this.end(why === 'refused' ? 'refused' : ending, detail);
  }

  end(ending: Ending, detail: string): void {
    if (this.ending) return;
    this.ending = ending;
    this.close();
    this.surroundings.report({ type: 'ended', run: this.identity.run, ending, detail });
  }

  close(): void {
    for (const timer of this.timers.values()) clearTimeout(timer);
    this.timers.clear();
  }

  private onStarted([ancestor = 0, first = 0]: number[]): void {
    if (ancestor === 0) return;
    this.ancestor ??= identify(ancestor);
    this.first ??= identify(first);
    if (this.identity.witnessed) this.expectWitness();
  }

  private expectWitness(): void {
    if (this.checks.answered >= this.checks.asked || this.timers.has('witness')) return;
    const onSilence = async (): Promise<void> => {
      if (!this.isWitnessLate) await this.surroundings.compositor.sync();
      if (this.timers.get('witness') !== timer) return;
      this.cancel('witness');
      if (this.isWitnessLate)
        this.end('witness-lost', `The helper that watches ${this.identity.label} does not answer`);
      else this.surroundings.askAgain();
      this.isWitnessLate = true;
    };
    const timer = setDeadline(onSilence, WITNESS_MS);
    this.timers.set('witness', timer);
  }

  private cancel(name: 'witness' | 'dark'): void {
    clearTimeout(this.timers.get(name));
    this.timers.delete(name);
  }

  private onStanding(standing: string, answered: number, details: Words): void {
    if (this.loss !== null) return;
    const { run } = this.identity;
    const { asked, answered: before } = this.checks;
    const isNew = standing !== this.standing;
    this.standing = standing;
    this.checks.answered = answered;
    if (answered >= asked) this.cancel('witness');
    this.isWitnessLate = false;
    if (standing === 'unlocked') {
      // An unlock that happened after the check was sent also answers the check.
      if (before < asked && Number(details[0]) > asked) this.surroundings.report({ type: 'checked', run });
      this.end('unlocked', '');
    } else if (['refused', 'revoked', 'gone'].includes(standing)) {
      this.onLoss(details[0] ?? standing);
    } else if (isNew && (standing === 'held' || standing === 'asked' || standing === 'locked')) {
      this.surroundings.report({ type: standing, run });
    }
    if (standing !== 'locked') {
      // A script may start another locker, which has to draw anew.
      this.drawn = 'nowhere';
      this.cancel('dark');
      return;
    }
    this.onPicture(Number(details[0]), details.slice(1).map(Number));
    if (asked > 0 && answered === asked && before < asked) this.surroundings.report({ type: 'checked', run });
  }

  private onPicture(drawnOn: number, lacking: number[]): void {
    this.cancel('dark');
    if (this.drawn === 'everywhere') return;
    const drawn = lacking.length === 0 ? 'everywhere' : drawnOn > 0 ? 'somewhere' : this.drawn;
    if (drawn !== 'everywhere') this.exemptDarkOutputs(lacking, DARK_CHECKS_MS);
    if (drawn === this.drawn) return;
    this.drawn = drawn;
    this.surroundings.report({ type: 'drawn', run: this.identity.run, everywhere: drawn === 'everywhere' });
  }

  private exemptDarkOutputs(lacking: number[], [ms, ...later]: number[]): void {
    if (ms === undefined) return;
    const timer = setTimeout(async () => {
      const dark = await this.surroundings.compositor.darkOutputs();
      if (this.timers.get('dark') !== timer) return;
      if (lacking.every((name) => dark.includes(name))) this.onPicture(0, []);
      else this.exemptDarkOutputs(lacking, later);
    }, ms);
    this.timers.set('dark', timer);
  }

  private onLoss(why: string): void {
    this.loss = why;
    this.close();
    const hasFailed = this.status !== null && this.status.code + this.status.signal !== 0;
    if (hasFailed || this.orphanSignal !== null) this.conclude();
    else
      this.timers.set(
        'last words',
        setTimeout(() => this.conclude(), LAST_WORDS_MS),
      );
  }

  private onExit(output: string): void {
    const { status, identity } = this;
    if (status === null) return;
    this.output = output;
    // The built-in prompt exits without asking if a lock is reported already, so its witness sees no refusal.
    if (this.isOurs && (!identity.witnessed || (this.standing === 'idle' && status.code === OWN_REFUSED))) {
      const { ending, detail } = ownEnding(
        identity.program === 'builtin' ? 'builtin' : 'The shield',
        status,
        output,
      );
      this.end(ending, detail);
    } else if (this.loss !== null) {
      this.conclude();
    } else {
      const exit = {
        ...exitOf(identity.label, status, this.isScripted),
        alone: this.orphanSignal !== null,
        output,
      };
      this.surroundings.report({ type: 'exited', run: identity.run, exit });
    }
  }
}
