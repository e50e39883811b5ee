// The whole commands that have a counterpart here: one action, with at most one test before it.
import type { AndOr, CompoundList, If, Statement, SyntaxNode } from 'unbash';
import { shellWord } from '../../common/text.ts';
import type { Action } from '../../core/settings.ts';
import type { Place } from '../../dotfiles/place.ts';
import { checkDepth, type Reading } from '../../dotfiles/reading.ts';
import { asCall, type Call, callsIn } from '../shell/calls.ts';
import { parseShell } from '../shell/parse.ts';
import { isShell } from '../shell/programs.ts';
import { type LockerUse, lockerUse } from './lockers.ts';
import { asksLogindToLock, endsLocker, isTest, screenPower, seeksLocker, sleepAction } from './patterns.ts';

export interface Condition {
  /** The user's test, negated if need be, so that it succeeds when the action must not run. */
  readonly unless: string;
  /** When the action runs, if the test is a known one. */
  readonly when?: 'mains' | 'battery' | 'locked' | 'unlocked' | undefined;
}

export interface Form {
  readonly kind: Action | 'screen-on' | 'end-locker';
  readonly locker?: LockerUse | undefined;
  readonly condition?: Condition | undefined;
}

interface Source {
  readonly text: string;
  readonly place: Place;
  readonly reading: Reading;
  readonly depth: number;
}

function onlyStatement({ commands }: Pick<CompoundList, 'commands'>): Statement | undefined {
  return commands.length === 1 ? commands[0] : undefined;
}

/** The test as one pipeline, which can stand after `!` or `||`. */
export function grouped(test: string, place: Place, reading: Reading): string {
  const only = onlyStatement(parseShell(test, place, reading));
  const isPipeline = only && only.command.type !== 'AndOr' && only.command.end === test.length;
  if (isPipeline) return test;
  return /[#\n]/.test(test) ? `sh -c ${shellWord(test)}` : `( ${test} )`;
}

export function negated(test: string, place: Place, reading: Reading): string {
  const pipeline = grouped(test, place, reading);
  return /^!\s/.test(pipeline) ? pipeline.slice(1).trim() : `! ${pipeline}`;
}

function conditionOf(test: string, mustSucceed: boolean, { place, reading }: Source): Condition | undefined {
  const calls = callsIn(test, place, reading);
  if (!calls.every(({ line, isPlain, isInBackground }) => isPlain && !isInBackground && isTest(line)))
    return undefined;
  const unless = mustSucceed ? negated(test, place, reading) : test;
  const [only, second] = calls;
  if (!only || second || !/^(!\s+)?$/.test(test.slice(0, only.start)) || only.end < test.length)
    return { unless };
  const runsOnSuccess = mustSucceed === (only.start === 0);
  if (seeksLocker(only.line)) return { unless, when: runsOnSuccess ? 'locked' : 'unlocked' };
  if (/^(on_ac_power|systemd-ac-power)$/.test(only.line))
    return { unless, when: runsOnSuccess ? 'mains' : 'battery' };
  return { unless };
}

function guarded(form: Form | undefined, condition: Condition | undefined): Form | undefined {
  if (!form || form.condition || !condition) return undefined;
  // The daemon never starts a second locker anyway.
  return form.kind === 'lock' && condition.when === 'unlocked' ? form : { ...form, condition };
}

/** Whether `inner` is the very text that the inner shell gets, with nothing put in by the outer one. */
export function isPassedAsWritten({ isPlain, raws, words: [program = '', ...args] }: Call): boolean {
  const isLiteral = (raw: string): boolean =>
    /^'[^']*'$/.test(raw) || !/[$`]/.test(raw.replaceAll('$HOME', ''));
  // sway takes a comma or a semicolon for the start of its own next command.
  const isWhole = isShell(program) ? args.length === 2 : !/swaymsg.*[,;]/s.test(raws.join(' '));
  return isPlain && raws.every(isLiteral) && isWhole;
}

function formOfCall(call: Call, { text, place, reading, depth }: Source): Form | undefined {
  const { inner, line, words } = call;
  if (inner !== undefined) {
    const form = isPassedAsWritten(call) ? formOf(inner, place, reading, depth + 1) : undefined;
    // A test that was written for bash may not work in sh.
    return form?.condition && isShell(words[0] ?? '') && !line.startsWith('sh ') ? undefined : form;
  }
  const locker = lockerUse(call, text.slice(call.start, call.end), place, reading);
  if (locker) return { kind: 'lock', locker };
  if (!call.isPlain) return undefined;
  if (asksLogindToLock(line)) return { kind: 'lock' };
  const kind = endsLocker(line) ? 'end-locker' : (screenPower(line) ?? sleepAction(line));
  return kind && { kind };
}

function formOfList(list: AndOr, source: Source): Form | undefined {
  const { commands, operators, pos } = list;
  const [before, last] = commands.slice(-2);
  if (!before || !last) return formOfNode(before, source);
  const form = formOfNode(last, source);
  // `systemctl suspend || loginctl suspend` serves both kinds of logind.
  const other = before.type === 'Command' ? sleepAction(asCall(before).line) : undefined;
  if (other && other === form?.kind && !operators.includes('&&'))
    return formOfList({ ...list, commands: commands.slice(0, -1) }, source);
  return guarded(form, conditionOf(source.text.slice(pos, before.end), operators.at(-1) === '&&', source));
}

function formOfIf(node: If, source: Source): Form | undefined {
  const test = onlyStatement(node.clause);
  if (!test || test.background || node.else || node.elif.length > 0) return undefined;
  const condition = conditionOf(source.text.slice(test.command.pos, test.command.end), true, source);
  return guarded(formOfNode(node.then, source), condition);
}

function formOfNode(node: SyntaxNode | undefined, source: Source): Form | undefined {
  switch (node?.type) {
    case 'Script':
    case 'CompoundList':
      return formOfNode(onlyStatement(node)?.command, source);
    case 'Subshell':
    case 'BraceGroup':
      return formOfNode(node.body, source);
    case 'Command':
      return formOfCall(asCall(node), source);
    case 'AndOr':
      return formOfList(node, source);
    case 'If':
      return formOfIf(node, source);
    default:
      return undefined;
  }
}

/** Undefined for any other command, which must then be kept. */
export function formOf(text: string, place: Place, reading: Reading, depth = 0): Form | undefined {
  checkDepth('commands are nested', depth, place);
  const script = parseShell(text, place, reading);
  return script.errors?.length ? undefined : formOfNode(script, { text, place, reading, depth });
}
