/**
 * `keyfile` is GLib's GKeyFile syntax, and `wayfire` is wf-config's. The readers accept more than those
 * libraries where the meaning is plain: CR line ends, `;` comments, and a comment after a header.
 */
export type Dialect = 'keyfile' | 'wayfire';

/** A line that is neither blank nor a comment. `section` is undefined above the first header. */
export type Line = { readonly number: number; readonly section: string | undefined } & (
  | { readonly type: 'header'; readonly section: string; readonly text: string }
  | { readonly type: 'entry'; readonly key: string; readonly value: string }
  | { readonly type: 'malformed'; readonly text: string }
);

type Numbered = readonly [number: number, text: string];

const KEYFILE_ESCAPES: Readonly<Record<string, string>> = { s: ' ', n: '\n', t: '\t', r: '\r', '\\': '\\' };
const HEADER = /^\[([^\]]*)\]\s*(?:[#;].*)?$/s;

function* physicalLines(text: string): Generator<Numbered> {
  let number = 0;
  for (const line of text.split(text.includes('\n') ? '\n' : '\r')) yield [++number, line];
}

/** wf-config's order matters: comments go first, so a comment line ends a continuation. */
function* wayfireLines(text: string): Generator<Numbered> {
  let start = 0;
  let joined = '';
  for (const [number, physical] of physicalLines(text)) {
    // wf-config takes a colour's bare # for a comment too, but that would ignore the line without a word.
    const comment = physical.search(/#(?<!\\#|^prompt_background ?= ?#)/);
    const line = (comment < 0 ? physical : physical.slice(0, comment)).replaceAll('\\#', '#').trimEnd();
    start ||= number;
    joined += line.endsWith('\\') ? line.slice(0, -1) : line;
    if (line.endsWith('\\') && !line.endsWith('\\\\')) continue;
    yield [start, joined];
    [start, joined] = [0, ''];
  }
  if (start) yield [start, joined];
}

/** GLib refuses an unknown escape. In a command it is almost surely meant for the shell, so it stays. */
function unescapeKeyFile(value: string): string {
  return value.replace(/\\(.)/g, (pair: string, letter: string): string => KEYFILE_ESCAPES[letter] ?? pair);
}

export function* parseIni(text: string, dialect: Dialect): Generator<Line> {
  let section: string | undefined;
  for (const [number, untrimmed] of dialect === 'wayfire' ? wayfireLines(text) : physicalLines(text)) {
    const line = untrimmed.trim();
    if (line === '' || line.startsWith('#') || line.startsWith(';')) continue;
    const isWayfireHeader = dialect === 'wayfire' && line.startsWith('[') && line.endsWith(']');
    const header = isWayfireHeader ? line.slice(1, -1) : HEADER.exec(line)?.[1];
    const equals = line.indexOf('=');
    if (header !== undefined) {
      section = header.trim();
      yield { type: 'header', number, section, text: line };
    } else if (equals > 0) {
      const raw = line.slice(equals + 1).trimStart();
      const value = dialect === 'keyfile' ? unescapeKeyFile(raw) : raw;
      yield { type: 'entry', number, section, key: line.slice(0, equals).trimEnd(), value };
    } else {
      yield { type: 'malformed', number, section, text: line };
    }
  }
}

/** The last value of a key. Names are matched exactly, as the program that owns the file matches them. */
export function lookUp(text: string, dialect: Dialect, section: string, key: string): string | undefined {
  let value: string | undefined;
  for (const line of parseIni(text, dialect)) {
    if (line.type === 'entry' && line.section === section && line.key === key) value = line.value;
  }
  return value;
}
