/** Replaces a leading `~` or `~/`. Other users' folders (`~name`) are left alone. */
export function expandHome(path: string, home: string): string {
  return path === '~' || path.startsWith('~/') ? home + path.slice(1) : path;
}

// Blanks, a single-quoted part, a double-quoted part, an escape, or any other character.
const PIECE = /([ \t\r\n]+)|'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|(.)/gs;

/**
 * Splits text into arguments by the shell's quoting rules, and does nothing else a shell would do.
 * An unquoted `~` is expanded at the start of a word and after `=` or `:`, as in `--image=DP-1:~/a.png`.
 * Throws on an unclosed quote, which a loaded `backend_args` never has.
 */
export function splitWords(text: string, home: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  for (const match of text.matchAll(PIECE)) {
    const [, blanks, single, double, escaped, plain] = match;
    if (blanks !== undefined) {
      if (word !== undefined) words.push(word);
      word = undefined;
      continue;
    }
    if (plain === '"' || plain === "'") throw new Error(`the quote ${plain} is never closed`);
    const isHome =
      plain === '~' &&
      (word === undefined || /[=:]/.test(text.charAt(match.index - 1))) &&
      /^[/\s]?$/.test(text.charAt(match.index + 1));
    const piece = single ?? double?.replace(/\\(["\\$`])/g, '$1') ?? escaped ?? plain;
    word = (word ?? '') + (isHome ? home : piece);
  }
  return word === undefined ? words : [...words, word];
}
