import { XMLParser } from 'fast-xml-parser';
import { messageOf } from '../../common/text.ts';
import { lineFinder } from '../../dotfiles/lines.ts';
import { DotfileError } from '../../dotfiles/place.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import type { ConfigCommands, ShellCommand } from '../set-up.ts';

/** An element's attributes and children by their names. */
type Element = Readonly<Record<string | symbol, unknown>>;

function parseXml(text: string, file: string): unknown {
  // labwc ignores the case of names, and takes a value as an attribute or as an element.
  const lower = (name: string): string => name.toLowerCase();
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: '',
    parseTagValue: false,
    captureMetaData: true,
    transformTagName: lower,
    transformAttributeName: lower,
  });
  try {
    return parser.parse(text);
  } catch (error) {
    throw new DotfileError({ file, line: 0 }, `cannot read the XML: ${messageOf(error)}`);
  }
}

export function commandsInLabwc(file: string, reading: Reading): ConfigCommands {
  const text = reading.text(file);
  const lineAt = lineFinder(text);
  const search = (node: unknown, isInKeybind: boolean): ShellCommand[] => {
    if (typeof node !== 'object' || node === null) return [];
    const origin = (node as Element)[XMLParser.getMetaDataSymbol() as symbol] as { startIndex?: number };
    return Object.entries(node).flatMap(([name, value]): ShellCommand[] =>
      isInKeybind && /^(command|execute)$/.test(name) && typeof value === 'string'
        ? [{ place: { file, line: lineAt(origin?.startIndex ?? 0) }, text: value }]
        : search(value, isInKeybind || name === 'keybind'),
    );
  };
  return { starts: [], keys: search(parseXml(text, file), false) };
}
