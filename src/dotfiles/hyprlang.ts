// The config language of hypridle and Hyprland.
import { dirname } from 'node:path';
import { quoted } from '../config/suggest.ts';
import { joinedLines } from './lines.ts';
import type { Place } from './place.ts';
import { checkDepth, type Reading } from './reading.ts';
import { VariableTable } from './variable-table.ts';

export interface Entry {
  readonly place: Place;
  /** With its categories, as in `general:lock_cmd`. */
  readonly key: string;
  readonly value: string;
  /** Where its outermost block opens. Entries of one block share this object. */
  readonly block: Place | undefined;
}

interface HyprlangFile {
  readonly entries: Entry[];
  /** Lines that the real program cannot use either. */
  readonly faults: { readonly place: Place; readonly message: string }[];
}

export const OPERATIONS: Readonly<Record<string, (left: number, right: number) => number>> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
};

function continued(line: string): string | undefined {
  return line.endsWith('\\') ? line.slice(0, -1).trimEnd() : undefined;
}

/** `##` stands for `#`, and a single one starts a comment. */
function withoutComment(text: string): string {
  return text.replace(/##|#.*/gs, (found) => (found === '##' ? '#' : '')).trim();
}

export function readHyprlang(file: string, reading: Reading): HyprlangFile {
  const { entries, faults }: HyprlangFile = { entries: [], faults: [] };
  const variables = new VariableTable(reading);
  const blocks: { name: string; place: Place }[] = [];
  const conditions: boolean[] = [];

  const expand = (text: string, place: Place): string =>
    variables
      .expand(text, place)
      .replace(/(?<!\\)\{\{ *([^\s{}]+) +([-+*/]) +([^\s{}]+) *\}\}/g, (whole, left, sign, right) => {
        const [a = 0, b = 0] = [left, right].map((name) => Number.parseFloat(variables.get(name) ?? name));
        const result = OPERATIONS[sign]?.(a, b);
        return Number.isFinite(result) ? String(result) : whole;
      });

  const readDirective = (text: string): void => {
    const [, not, name] = /^#\s*hyprlang\s+if\s+(!?)(\S+)/.exec(text) ?? [];
    if (name)
      conditions.push(
        Boolean((reading.daemonEnv ?? reading.env)[name] ?? variables.get(name)) !== Boolean(not),
      );
    else if (/^#\s*hyprlang\s+endif/.test(text)) conditions.pop();
  };

  const assign = (name: string, written: string, place: Place): void => {
    const value = expand(written, place);
    if (name.startsWith('$')) variables.set(name.slice(1), value, place);
    else if (name !== 'source') {
      const key = [...blocks.map((block) => block.name), name].join(':');
      entries.push({ place, key, value: value.replace(/\\([\\{}])/g, '$1'), block: blocks[0]?.place });
    } else if (!reading.include(reading.path(value, dirname(place.file)), place, readFile))
      faults.push({ place, message: `no file matches ${quoted(value)}` });
  };

  const readLine = (text: string, place: Place): void => {
    const equals = text.indexOf('=');
    if (equals > 0) assign(text.slice(0, equals).trim(), text.slice(equals + 1).trim(), place);
    else if (text.endsWith('{')) blocks.push({ name: text.slice(0, -1).trim(), place });
    else if (text !== '}' || !blocks.pop()) faults.push({ place, message: `cannot read ${quoted(text)}` });
    checkDepth('blocks are nested', blocks.length, place);
  };

  function readFile(name: string, contents: string): void {
    for (const { line, text } of joinedLines(contents, continued)) {
      if (text.startsWith('#')) readDirective(text);
      else if (text && conditions.at(-1) !== false) readLine(withoutComment(text), { file: name, line });
    }
  }

  reading.visit(file, { file, line: 0 }, readFile);
  return { entries, faults };
}
