// Finds and reads the files that libpam would read for a service. Nothing else searches for them.
import { existsSync } from 'node:fs';
import { basename, isAbsolute, join } from 'node:path';
import { readConfigFile } from '../../config/file.ts';
import type { Control, Rule, Stack } from '../../core/pam/stack.ts';
import { type PamBuild, pamBuild } from './build.ts';
import { controlOf, includeIndex, type Line, linesIn, typeOf } from './syntax.ts';

/** Linux-PAM's own limit. */
const MAX_FILES_DEEP = 16;
/** Includes can multiply a few lines without bound. */
const MAX_LINES = 2000;
const OTHER_TYPES = ['account', 'password', 'session'];
const ALL_BAD: Control = { default: 'bad' };

export interface PamFile {
  path: string;
  text: string;
  lines: Line[];
  isCutShort: boolean;
}

interface PamService {
  /** Null if it has none. */
  file: string | null;
  /** What `pam_authenticate` runs: the rules of `other` if the service has none, and nothing after a fault. */
  auth: Stack;
  usesOther: boolean;
  /** Why PAM would not even start with it. */
  fault: string | null;
}

class Unreadable extends Error {}

/** One look at PAM's files. It reads each once, since services mostly include the same ones. */
export class PamReader {
  /** Every path that was tried, with null where there is nothing to read. */
  readonly opened = new Map<string, PamFile | null>();
  private linesLeft = 0;

  constructor(private readonly build: PamBuild = pamBuild()) {}

  service(name: string): PamService {
    const [own, other] = [this.serviceFile(name), this.serviceFile('other')];
    const file = own?.path ?? null;
    this.linesLeft = MAX_LINES;
    try {
      const [auth = [], byDefault = []] = [own, other].map((top) => (top ? this.stackOf(top, [], true) : []));
      const usesOther = auth.length === 0;
      return { file, auth: usesOther ? byDefault : auth, usesOther, fault: null };
    } catch (error) {
      if (error instanceof Unreadable) return { file, auth: [], usesOther: false, fault: error.message };
      throw error;
    }
  }

  /**
   * Every file that `pam_start` reads, for all four types: the service's, `other`, and what those include.
   * The key is the service's name in lower case, or the include's name as it is written.
   */
  files(service: string): Map<string, PamFile> {
    const files = new Map<string, PamFile>();
    const add = (name: string, file: PamFile | null): void => void (file && files.set(name, file));
    for (const name of [basename(service).toLowerCase(), 'other']) add(name, this.serviceFile(name));
    for (const { lines } of files.values()) {
      for (const line of lines) {
        const name = line.words[includeIndex(line) ?? -1];
        if (name) add(name, this.find(name, this.build.includeFolders));
      }
    }
    return files;
  }

  private serviceFile(name: string): PamFile | null {
    return this.find(basename(name).toLowerCase(), this.build.serviceFolders);
  }

  /** Like PAM, which runs as the user, it passes over a file that it cannot read, and decodes nothing. */
  private find(name: string, folders: string[]): PamFile | null {
    for (const path of isAbsolute(name) ? [name] : folders.map((folder) => join(folder, name))) {
      if (!this.opened.has(path)) {
        const contents = readConfigFile(path, (bytes) => bytes.toString());
        const text = contents.state === 'read' ? contents.text : null;
        this.opened.set(path, text === null ? null : { path, text, ...linesIn(text) });
      }
      const file = this.opened.get(path);
      if (file) return file;
    }
    return null;
  }

  /** `isForAllTypes`: a service's own file, or one that only `@include` leads to. Its failure is fatal. */
  private stackOf(file: PamFile, above: PamFile[], isForAllTypes: boolean): Stack {
    const chain = [...above, file];
    this.linesLeft -= file.lines.length;
    if (this.linesLeft < 0) throw new Unreadable(`${chain[0]?.path} takes in over ${MAX_LINES} lines`);
    if (file.isCutShort && isForAllTypes) throw new Unreadable(`${file.path} ends with a backslash`);
    return file.lines.flatMap((line): Stack => {
      const type = typeOf(line);
      if (OTHER_TYPES.includes(type)) return [];
      const isAtInclude = type === '@include' && this.build.knowsAtInclude;
      if (!isAtInclude && (type === '@include' || includeIndex(line) === null))
        return [this.ruleOf(file, line)];
      const name = line.words[isAtInclude ? 1 : 2] ?? '';
      const { rules, fault } = this.include(name, chain, isForAllTypes && isAtInclude);
      const failure = fault ? [malformed(file, line, ALL_BAD, fault)] : [];
      const isSubstack = !isAtInclude && line.words[1]?.toLowerCase() === 'substack';
      return [...(isSubstack ? [{ substack: rules }] : rules), ...failure];
    });
  }

  private include(name: string, chain: PamFile[], isForAllTypes: boolean): { rules: Stack; fault?: string } {
    const includer = chain.at(-1)?.path;
    const file = name === '' ? null : this.find(name, this.build.includeFolders);
    // Before 1.6 a loop overflows libpam's stack.
    if (file && chain.includes(file)) throw new Unreadable(`${includer} includes ${name} in a loop`);
    if (file && chain.length < MAX_FILES_DEEP) {
      const rules = this.stackOf(file, chain, isForAllTypes);
      return file.isCutShort ? { rules, fault: `${file.path} ends with a backslash` } : { rules };
    }
    const fault = file
      ? `${includer} includes ${name}, over ${MAX_FILES_DEEP} files deep`
      : `${includer} ${this.whyNotFound(name)}`;
    if (isForAllTypes) throw new Unreadable(fault);
    return { rules: [], fault };
  }

  private whyNotFound(name: string): string {
    if (name.endsWith('\r')) return 'has Windows line ends, which break its includes';
    const elsewhere = name === '' ? null : this.find(name, this.build.serviceFolders);
    if (elsewhere) return `includes ${name}, which this PAM may not seek at ${elsewhere.path}`;
    return `includes ${name || 'a file without a name'}, which does not exist`;
  }

  private ruleOf(file: PamFile, line: Line): Rule {
    const [, word = '', path, ...args] = line.words;
    const control = controlOf(word) ?? ALL_BAD;
    if (typeOf(line) !== 'auth' || path === undefined)
      return malformed(file, line, control, whyMalformed(file, line));
    const module = basename(path).replace(/\.[^.]*$/, '');
    const rule = { file: file.path, line: line.number, module, args, control };
    if (this.mayHaveModule(path)) return rule;
    const why = path.endsWith('\r') ? 'has Windows line ends' : `names ${path}, which is not installed`;
    return { ...rule, broken: { result: 'module_unknown', why: `${file.path} ${why}` } };
  }

  private mayHaveModule(path: string): boolean {
    const { moduleFolders } = this.build;
    if (!moduleFolders || path.includes('$ISA')) return true;
    return (isAbsolute(path) ? [path] : moduleFolders.map((folder) => join(folder, path))).some(existsSync);
  }
}

function malformed({ path }: PamFile, { number }: Line, control: Control, why: string): Rule {
  return { file: path, line: number, module: '', args: [], control, broken: { result: 'perm_denied', why } };
}

function whyMalformed({ path }: PamFile, line: Line): string {
  const type = typeOf(line);
  // UTF-16's byte order mark is not valid UTF-8.
  if (/^[\ufeff\ufffd]/.test(type)) return `${path} starts with a byte order mark, which PAM cannot read`;
  if (type === '@include') return `${path} uses @include, which only Debian's PAM knows`;
  return type === '\r' ? `${path} has Windows line ends` : `line ${line.number} of ${path} is no PAM rule`;
}
