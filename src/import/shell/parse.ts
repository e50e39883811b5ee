// Shell text as a syntax tree, within limits. Nothing is ever run.
import { type Command, forEachChild, type ParsedScript, parse, type SyntaxNode } from 'unbash';
import { DotfileError, type Place } from '../../dotfiles/place.ts';
import type { Reading } from '../../dotfiles/reading.ts';

const MAX_NESTING = 200;
const TOO_DEEP = 'brackets, conditions or substitutions are nested too deep';

export function parseShell(text: string, place: Place, reading: Reading): ParsedScript {
  reading.chargeShell(text, place);
  const script = parse(text);
  if (script.errors?.some(({ message }) => /nesting/i.test(message))) throw new DotfileError(place, TOO_DEEP);
  return script;
}

/** Shows `visitor` the node and all below it, with the nodes around each, the outermost first. */
export function visitNodes(
  root: SyntaxNode,
  place: Place,
  visitor: (node: SyntaxNode, parents: readonly SyntaxNode[]) => void,
): void {
  const parents: SyntaxNode[] = [];
  const visit = (node: SyntaxNode): void => {
    visitor(node, parents);
    if (parents.push(node) > MAX_NESTING) throw new DotfileError(place, TOO_DEEP);
    forEachChild(node, visit);
    parents.pop();
  };
  visit(root);
}

/** The name and the arguments, without assignments before them and without redirections. */
export function wordsOf({ name, args }: Command): Command['args'] {
  return name ? [name, ...args] : [];
}

/** The words without their quotes, if the text is one simple command. Variables stay as written. */
export function plainWords(text: string, place: Place, reading: Reading): string[] | undefined {
  // The colon keeps a first word such as `time` from being a keyword.
  const { commands, errors } = parseShell(`: ${text}`, place, reading);
  const [only, second] = commands;
  if (errors?.length || second || only?.background || only?.command.type !== 'Command') return undefined;
  return only.command.args.map((word) => (word.type === 'Word' ? word.value : word.text));
}
