// What a shell command does, and under which conditions.
import type { Action } from '../core/settings.ts';
import { DotfileError, type Place } from '../dotfiles/place.ts';
import { MAX_DEPTH, type Reading } from '../dotfiles/reading.ts';
import {
  asksLogindToLock,
  endsLocker,
  type Fact,
  factTestedBy,
  isPlainDeed,
  isTest,
  OPPOSITE,
  screenPower,
  sleepAction,
} from './idioms.ts';
import { type LockerUse, lockerUse } from './lockers.ts';
import { callsIn, type Pipeline, pipelinesIn } from './pipelines.ts';

export const ASK_TO_LOCK = 'loginctl lock-session';

export interface Condition {
  /** Shell commands that succeed when it holds, and when it does not. */
  readonly holds: string;
  readonly fails: string;
  readonly fact: Fact | undefined;
}

export interface Deed {
  readonly kind: Action | 'screen-on' | 'end-locker' | 'wait' | 'other';
  /** It starts no locker, but asks for the lock instead. */
  readonly text: string;
  readonly operator: string;
  readonly conditions: readonly Condition[];
  readonly locker?: LockerUse | undefined;
  /** What follows it may depend on its success. */
  readonly isGate?: boolean;
}

function negated({ holds, fails, fact }: Condition): Condition {
  return { holds: fails, fails: holds, fact: fact && OPPOSITE[fact] };
}

function lineOf({ calls }: Pipeline): string {
  return calls.map(({ line }) => line).join(' | ');
}

export class CommandReader {
  private readonly place: Place;
  private readonly reading: Reading;

  constructor(place: Place, reading: Reading) {
    this.place = place;
    this.reading = reading;
  }

  condition(text: string): Condition {
    const [only, second] = pipelinesIn(text, this.place, this.reading) ?? [];
    if (!only || second) return { holds: `( ${text} )`, fails: `! ( ${text} )`, fact: undefined };
    const holds = only.text.replace(/^!\s+/, '');
    const plain = {
      holds,
      fails: `! ${holds}`,
      fact: only.isCompound ? undefined : factTestedBy(lineOf(only)),
    };
    return holds === only.text ? plain : negated(plain);
  }

  /** The command as one deed, with a request for the lock in place of each locker. */
  whole(text: string, depth = 0): Deed {
    this.checkDepth(depth);
    let locker: LockerUse | undefined;
    let rewritten = text;
    for (const call of callsIn(text, this.place, this.reading).reverse()) {
      const inner = call.inner === undefined ? undefined : this.whole(call.inner, depth + 1);
      const use = inner
        ? inner.locker
        : lockerUse(call, text.slice(call.start, call.end), this.place, this.reading);
      if (!use) continue;
      locker = use;
      rewritten =
        rewritten.slice(0, call.start) +
        (inner ? `( ${inner.text} )` : ASK_TO_LOCK) +
        rewritten.slice(call.end);
    }
    return { kind: 'other', text: rewritten.trim(), operator: '', conditions: [], locker };
  }

  /** What cannot be taken apart with certainty stays in one piece. */
  deeds(text: string, depth = 0): Deed[] {
    this.checkDepth(depth);
    const pipelines = pipelinesIn(text, this.place, this.reading);
    if (!pipelines) return [this.whole(text)];
    const deeds: Deed[] = [];
    let list: Pipeline[] = [];
    for (const pipeline of pipelines) {
      list.push(pipeline);
      if (pipeline.operator === '&&' || pipeline.operator === '||') continue;
      const found = this.andOrList(list, depth);
      if (!found) return [this.whole(text)];
      deeds.push(...found);
      list = [];
    }
    return list.length === 0 ? deeds : [this.whole(text)];
  }

  private checkDepth(depth: number): void {
    if (depth > MAX_DEPTH)
      throw new DotfileError(this.place, `commands are nested more than ${MAX_DEPTH} deep`);
  }

  private andOrList(list: readonly Pipeline[], depth: number): Deed[] | undefined {
    const isCondition = (each: Pipeline): boolean =>
      each !== list.at(-1) && !each.isCompound && isTest(lineOf(each));
    const tests = list.slice(
      0,
      list.findIndex((each) => !isCondition(each)),
    );
    const joiner = tests[0]?.operator;
    if (tests.some(({ operator }) => operator !== joiner)) return undefined;
    let conditions = tests.map(({ text }) =>
      joiner === '||' ? negated(this.condition(text)) : this.condition(text),
    );
    const deeds: Deed[] = [];
    let before = '';
    for (const pipeline of list.slice(tests.length)) {
      const found = this.pipeline(pipeline, depth);
      const kind = deeds.at(-1)?.kind;
      const isRetry = kind !== 'other' && found.length === 1 && found[0]?.kind === kind;
      const isElse = before === '||' && joiner === '&&' && tests.length === 1;
      const isSkipped = before === '||' && ((isRetry && !isElse) || /^(true|:)$/.test(pipeline.text));
      if (isCondition(pipeline) || (before === '||' && !isElse && !isSkipped)) return undefined;
      if (isElse) conditions = tests.map(({ text }) => negated(this.condition(text)));
      else if (before === '&&' && joiner === '||') conditions = [];
      before = pipeline.operator;
      if (!isSkipped)
        deeds.push(...found.map((deed) => ({ ...deed, conditions: [...conditions, ...deed.conditions] })));
    }
    return deeds;
  }

  private pipeline(pipeline: Pipeline, depth: number): Deed[] {
    const { text, calls, operator, isCompound } = pipeline;
    const [call] = calls;
    const line = lineOf(pipeline);
    const parts = isCompound ? this.compound(pipeline, depth) : undefined;
    if (parts) return parts;
    const isGate = operator === '&&' && !isPlainDeed(line);
    if (!call || calls.length > 1 || call.keywords.length > 0)
      return [{ ...this.whole(text), operator, isGate }];
    const inner = call.inner === undefined ? [] : this.deeds(call.inner, depth + 1);
    if (inner.some(({ kind }) => kind !== 'other' && kind !== 'wait')) return inner;

    const deed = { text, operator, conditions: [] };
    const locker = lockerUse(call, text, this.place, this.reading);
    if (locker || asksLogindToLock(line)) return [{ ...deed, kind: 'lock', text: ASK_TO_LOCK, locker }];
    if (/^sleep \d{1,5}(\.\d+)?s?$/.test(line)) return [{ ...deed, kind: 'wait' }];
    const kind = screenPower(line) ?? sleepAction(line) ?? (endsLocker(line) ? 'end-locker' : undefined);
    return [kind ? { ...deed, kind } : { ...this.whole(text), operator, isGate }];
  }

  private compound({ text }: Pipeline, depth: number): Deed[] | undefined {
    const group = /^(?:\((.*)\)|\{\s(.*)\})$/s.exec(text);
    if (group) return this.deeds(group[1] ?? group[2] ?? '', depth + 1);
    const calls = callsIn(text, this.place, this.reading);
    const marked = calls.filter(({ keywords }) => keywords.some((word) => word !== '!'));
    if (
      !/^if( !)?,then(,else)?$/.test(marked.map(({ keywords }) => keywords.join(' ')).join()) ||
      !text.endsWith('fi')
    )
      return undefined;
    const [, then, otherwise] = marked;
    const endBefore = (next: typeof then): number | undefined =>
      calls[(next ? calls.indexOf(next) : calls.length - 1) - 1]?.end;
    const condition = this.condition(text.slice('if '.length, endBefore(then)));
    const branch = (body: string, holds: Condition): Deed[] =>
      this.deeds(body, depth + 1).map((deed) => ({ ...deed, conditions: [holds, ...deed.conditions] }));
    return [
      ...branch(text.slice(then?.start, endBefore(otherwise)), condition),
      ...(otherwise ? branch(text.slice(otherwise.start, endBefore(undefined)), negated(condition)) : []),
    ];
  }
}

/** The deeds as one shell command again. */
export function asCommand(deeds: readonly Deed[]): string {
  const parts = deeds.map(({ text, operator, conditions }, index) => {
    const tests = conditions.map(({ holds }) => holds).join(' && ');
    const guarded = tests ? `if ${tests}; then ${text}; fi` : text;
    if (operator === '&' || text.endsWith('&')) return guarded.endsWith('&') ? guarded : `${guarded} &`;
    if (index === deeds.length - 1) return guarded;
    return operator === '&&' ? `${guarded} &&` : `${guarded}${guarded.includes(' #') ? '\n' : ';'}`;
  });
  return parts.join(' ');
}
