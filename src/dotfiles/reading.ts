// One reading of a user's files: its limits, and the notes that it collects.
import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { configHome, homeDir } from '../common/paths.ts';
import { readConfigFile } from '../config/file.ts';
import type { Problem } from '../config/load.ts';
import { expandHome } from '../config/words.ts';
import { hasWildcard, isFile, matchingFiles } from './glob.ts';
import { DotfileError, type Place } from './place.ts';

const MAX_DEPTH = 16;
const MAX_FILES = 500;
const MAX_EXPANSION = 64 * 1024;
const MAX_TOTAL_EXPANSION = 16 * 1024 * 1024;
const MAX_NOTES = 100;
const MAX_SHELL_WORDS = 100_000;
const MAX_PATHS = 20_000;

type Visitor = (file: string, text: string) => void;

export function checkDepth(what: string, depth: number, place: Place): void {
  if (depth > MAX_DEPTH) throw new DotfileError(place, `${what} more than ${MAX_DEPTH} deep`);
}

function withUnixLineEnds(text: string): string {
  return text.replace(text.includes('\n') ? /\r+\n/g : /\r/g, '\n');
}

export class Reading {
  /** What is not carried over, or works differently now. */
  readonly notes: Problem[] = [];
  /** Some part could not be followed, so anything may be missing. */
  hasGaps = false;
  /** Timed commands that are kept and may have locked. */
  readonly unsureLocks: { readonly place: Place; readonly seconds: number }[] = [];
  /** False if the set-up names a known locker, so that a program which only sounds like one is none. */
  goesByNames = true;
  /** Every file that was read as a config. */
  readonly texts = new Map<string, string>();
  readonly env: NodeJS.ProcessEnv;
  /** The environment of the idle daemon, if a running one is read. */
  readonly daemonEnv: NodeJS.ProcessEnv | undefined;
  readonly home: string;
  private readonly seen = new Set<string>();
  private readonly scripts = new Map<string, string | undefined>();
  private readonly open: string[] = [];
  private expanded = 0;
  private shellWords = 0;
  private paths = 0;

  constructor(env: NodeJS.ProcessEnv, daemonEnv?: NodeJS.ProcessEnv) {
    this.daemonEnv = daemonEnv;
    this.home = homeDir(env);
    this.env = { ...env, HOME: this.home, XDG_CONFIG_HOME: configHome(daemonEnv ?? env) };
  }

  note(place: Place, message: string): void {
    const isSame = (other: Problem): boolean =>
      other.message === message && other.file === place.file && other.line === place.line;
    if (this.notes.some(isSame)) return;
    if (this.notes.push({ ...place, message }) > MAX_NOTES)
      throw new DotfileError(
        place,
        `over ${MAX_NOTES} lines cannot be carried over; is this the right file?`,
      );
  }

  gap(place: Place, message: string): void {
    this.hasGaps = true;
    this.note(place, message);
  }

  /** Counts shell text before it is parsed, which takes time for each word and each operator. */
  chargeShell(text: string, place: Place): void {
    this.charge(text.length, 0, place);
    for (const [piece] of text.matchAll(/^[ \t]*#.*|[^\s;&|<>()$`"'{}[]+|\S/gm))
      if (!piece.trimStart().startsWith('#') && ++this.shellWords > MAX_SHELL_WORDS)
        throw new DotfileError(place, `there are over ${MAX_SHELL_WORDS} words of shell text to read`);
  }

  /** Replaces variables in `text`, and stops those that multiply before they fill the memory. */
  substitute(text: string, pattern: RegExp, place: Place, valueFor: (...match: string[]) => string): string {
    let length = 0;
    return text.replace(pattern, (...match: string[]): string => {
      const value = valueFor(...match);
      length += value.length;
      this.charge(value.length, length, place);
      return value;
    });
  }

  charge(added: number, length: number, place: Place): void {
    this.expanded += added;
    if (length > MAX_EXPANSION || this.expanded > MAX_TOTAL_EXPANSION)
      throw new DotfileError(
        place,
        'this is too much text, with its variables put in; does one repeat another?',
      );
  }

  /** A path as a shell would take it, with `~` and environment variables. */
  path(text: string, folder: string = this.home): string {
    if (++this.paths > MAX_PATHS)
      throw new DotfileError({ file: text, line: 0 }, `over ${MAX_PATHS} paths would have to be looked up`);
    const expanded = text.replace(
      /\$(?:(\w+)|\{(\w+)(?::?-([^{}]*))?\})/g,
      (whole: string, bare?: string, braced?: string, otherwise?: string): string =>
        this.env[bare ?? braced ?? ''] || (otherwise?.replace('$HOME', '~') ?? whole),
    );
    return resolve(folder, expandHome(expanded, this.home));
  }

  /** The text of a script, or undefined for anything else. */
  script(file: string): string | undefined {
    if (this.scripts.has(file)) return this.scripts.get(file);
    const contents = readConfigFile(file);
    const isText = contents.state === 'read' && !contents.text.includes('\0');
    this.scripts.set(file, isText ? withUnixLineEnds(contents.text) : undefined);
    return this.scripts.get(file);
  }

  text(file: string): string {
    const contents = readConfigFile(file);
    const place = { file, line: 0 };
    if (contents.state === 'missing') throw new DotfileError(place, 'the file does not exist');
    if (contents.state === 'refused')
      throw new DotfileError(place, `cannot read the file: ${contents.reason}`);
    if (contents.text.includes('\0')) throw new DotfileError(place, 'cannot read the file: it is not text');
    const text = withUnixLineEnds(contents.text);
    this.texts.set(file, text);
    return text;
  }

  /** Shows a file to `visitor`, unless the config that is being read has taken it in already. */
  visit(file: string, from: Place, visitor: Visitor): void {
    const real = isFile(file) ? realpathSync(file) : file;
    if (this.open.length === 0) this.seen.clear();
    if (this.seen.has(real)) return;
    const text = this.text(file);
    checkDepth('files include each other', this.open.length + 1, from);
    if (this.seen.add(real).size > MAX_FILES)
      throw new DotfileError(from, `over ${MAX_FILES} files are included`);
    this.open.push(real);
    visitor(file, text);
    this.open.pop();
  }

  /** Visits what a path with wildcards names, and returns whether there was any such file. */
  include(pattern: string, from: Place, visitor: Visitor): boolean {
    const files = matchingFiles(pattern, from);
    for (const file of files) {
      // A wildcard may well match the file that holds it, which the real programs pass over.
      if (!hasWildcard(pattern) && this.open.includes(realpathSync(file)))
        throw new DotfileError(from, `include loop: ${file} is already being read; remove this line`);
      this.visit(file, from, visitor);
    }
    return files.length > 0;
  }
}
