interface NumberedLine {
  /** The number of the first line, where several were joined. */
  readonly line: number;
  readonly text: string;
}

/** Joins continued lines. `continued` gives what is left of a line that goes on, and undefined for any other. */
export function joinedLines(text: string, continued: (line: string) => string | undefined): NumberedLine[] {
  const lines: NumberedLine[] = [];
  let [start, joined] = [0, ''];
  for (const [index, physical] of text.split('\n').entries()) {
    const head = continued(physical);
    start ||= index + 1;
    joined += head ?? physical;
    if (head !== undefined) continue;
    lines.push({ line: start, text: joined.trim() });
    [start, joined] = [0, ''];
  }
  return start ? [...lines, { line: start, text: joined.trim() }] : lines;
}

/** A final backslash continues a line, unless the line is a comment. */
export function beforeBackslash(line: string): string | undefined {
  return line.endsWith('\\') && !line.startsWith('#') ? line.slice(0, -1) : undefined;
}

/** Gives the line of a position in `text`. It counts on from the last one, so it suits positions in order. */
export function lineFinder(text: string): (position: number) => number {
  let [at, line] = [0, 1];
  return (position: number): number => {
    for (; at < position; at++) if (text[at] === '\n') line++;
    for (; at > position; at--) if (text[at - 1] === '\n') line--;
    return line;
  };
}
