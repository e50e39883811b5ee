const ESCAPE = /\\(?:z\s*|x([\da-fA-F]{2})|(\d{1,3})|u\{((?:10|[\da-fA-F])?[\da-fA-F]{1,4})\}|(.))/gs;
const CONTROLS: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

/** For a string of Lua or of KDL, whose escapes are among Lua's. */
export function unescaped(text: string): string {
  return text.replace(ESCAPE, (_, byte?: string, decimal?: string, point?: string, letter = '') => {
    const hex = byte ?? point;
    if (hex !== undefined) return String.fromCodePoint(Number.parseInt(hex, 16));
    return decimal === undefined ? (CONTROLS[letter] ?? letter) : String.fromCodePoint(Number(decimal));
  });
}
