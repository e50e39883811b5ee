// Wildcards in included paths. Node 20 has no glob, and the daemon, which reads hyprlock's config, bundles none.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { DotfileError, type Place } from './place.ts';

const MAX_MATCHES = 2000;

export function hasWildcard(pattern: string): boolean {
  return /[*?[]/.test(pattern);
}

function fits(letter: string, piece: string): boolean {
  if (piece.length < 3) return piece === '?' || piece === letter;
  const isNegated = /^\[[!^]/.test(piece);
  const ranges = [...piece.slice(isNegated ? 2 : 1, -1).matchAll(/(.)(?:-(.))?/gsu)];
  return ranges.some(([, from = '', to = from]) => letter >= from && letter <= to) !== isNegated;
}

/** Without a regular expression, which many stars would keep busy for years. */
function matches(name: string, pattern: string): boolean {
  if (name.startsWith('.') && !pattern.startsWith('.')) return false;
  const letters = [...name];
  let reached = [0];
  for (const piece of pattern.match(/\[[^\]]+\]|./gsu) ?? []) {
    const [first] = reached;
    if (first === undefined) return false;
    reached =
      piece === '*'
        ? Array.from({ length: letters.length - first + 1 }, (_, index) => first + index)
        : reached.filter((at) => at < letters.length && fits(letters[at] ?? '', piece)).map((at) => at + 1);
  }
  return reached.includes(letters.length);
}

export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

export function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

export function matchingFiles(pattern: string, from: Place): string[] {
  if (isFile(pattern)) return [pattern];
  let paths = ['/'];
  for (const part of pattern.split('/')) {
    paths = paths.flatMap((folder) =>
      (hasWildcard(part) ? namesIn(folder).filter((name) => matches(name, part)) : [part]).map((name) =>
        join(folder, name),
      ),
    );
    if (paths.length > MAX_MATCHES)
      throw new DotfileError(from, `the path matches over ${MAX_MATCHES} files`);
  }
  return paths.filter(isFile);
}
