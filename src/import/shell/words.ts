// What a shell would make of a word, as far as that can be told without running anything.
import { dirname } from 'node:path';
import type { ArithmeticExpression, Word, WordPart } from 'unbash';
import { OPERATIONS } from '../../dotfiles/hyprlang.ts';
import type { Place } from '../../dotfiles/place.ts';
import type { Reading } from '../../dotfiles/reading.ts';

/** A plain variable has one element, and one that is missing is unknown. `f()` lists those that `f` sets. */
export type Variables = Map<string, readonly string[]>;

export interface Scope {
  readonly reading: Reading;
  readonly place: Place;
  readonly variables: Variables;
}

const MAX_EXPANSION_LENGTH = 200;
const WHOLE_LIST = /^"\$(?:@|\{@\}|\{(\w+)\[@\]\})"$/;
const SCRIPT_FOLDER = /dirname.*\$\{?(0|BASH_SOURCE)/;

function variable(name: string, { variables }: Scope): string | undefined {
  if (/^[1-9]$/.test(name) && variables.has('@')) return variables.get('@')?.[Number(name) - 1] ?? '';
  return variables.get(name === '*' ? '@' : name)?.join(' ');
}

/** Undefined for what only a running shell knows. That stays as written, for the shell that runs the command. */
function lookUp(part: WordPart, scope: Scope): string | undefined {
  if (part.text.length > MAX_EXPANSION_LENGTH) return undefined;
  if (part.type === 'SimpleExpansion') return variable(part.text.slice(1), scope);
  if (part.type === 'CommandExpansion')
    return SCRIPT_FOLDER.test(part.text) ? dirname(scope.place.file) : undefined;
  if (part.type === 'ArithmeticExpansion') {
    const result = evaluateArithmetic(part.expression, (name) => variable(name, scope));
    return Number.isSafeInteger(result) ? String(result) : undefined;
  }
  if (part.type !== 'ParameterExpansion' || part.prefix || /[^@*]/.test(part.index?.text ?? ''))
    return undefined;
  const { parameter, operation } = part;
  const value = variable(parameter, scope);
  if (!operation || value === undefined) return value;
  if (operation.type !== 'Default' || !/^:[-=]$/.test(operation.operator)) return undefined;
  return value || expandWord(operation.operand, scope, false).join('');
}

/** Removes quotes and puts in known variables. An unquoted one may make several words, if `splits`. */
export function expandWord({ text, value, parts }: Word, scope: Scope, splits = true): string[] {
  if (!parts) return [value];
  const list = WHOLE_LIST.exec(text);
  const elements = list && scope.variables.get(list[1] ?? '@');
  if (elements) {
    scope.reading.charge(elements.join(' ').length, elements.join(' ').length, scope.place);
    return [...elements];
  }
  const words: (string | undefined)[] = [undefined];
  let added = 0;
  const append = (piece: string): number => words.push((words.pop() ?? '') + piece);
  const expand = (part: WordPart, isQuoted: boolean): void => {
    const known = lookUp(part, scope);
    added += known?.length ?? 0;
    scope.reading.charge(known?.length ?? 0, added, scope.place);
    if (part.type === 'DoubleQuoted') {
      append('');
      for (const inner of part.parts) expand(inner, true);
    } else if (known === undefined) append('value' in part ? part.value : part.text);
    else if (isQuoted) append(known);
    else
      for (const [index, field] of known.split(/[ \t\n]+/).entries()) {
        if (index > 0) words.push(undefined);
        if (field) append(field);
      }
  };
  for (const part of parts) expand(part, !splits);
  return words.filter((word) => word !== undefined);
}

/** A shell runs a command to make this word. */
export function hasSubstitution({ parts = [] }: Word): boolean {
  return parts
    .flatMap((part): readonly WordPart[] => (part.type === 'DoubleQuoted' ? part.parts : [part]))
    .some(
      ({ type, text }) =>
        type === 'CommandExpansion' && !SCRIPT_FOLDER.test(text.slice(0, MAX_EXPANSION_LENGTH)),
    );
}

/** For whole decimal numbers with `+ - * /` and brackets. Anything else is not a number. */
function evaluateArithmetic(
  node: ArithmeticExpression | undefined,
  lookUp: (name: string) => string | undefined,
): number {
  if (node?.type === 'ArithmeticGroup') return evaluateArithmetic(node.expression, lookUp);
  if (node?.type === 'ArithmeticBinary') {
    const result = OPERATIONS[node.operator]?.(
      evaluateArithmetic(node.left, lookUp),
      evaluateArithmetic(node.right, lookUp),
    );
    return Math.trunc(result ?? Number.NaN);
  }
  if (node?.type !== 'ArithmeticWord') return Number.NaN;
  const text = /^\d/.test(node.value) ? node.value : lookUp(node.value.replace(/^\$\{?|\}$/g, ''));
  return Number(/^(0|[1-9]\d*)$/.exec(text ?? '')?.[0]);
}
