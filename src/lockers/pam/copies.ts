// Writes the derived copies of a PAM service that the built-in prompt gives to `pam_start_confdir`.
//
// A copy is a folder that is named after its contents, so it never changes under a prompt. The index
// SERVICE.password or SERVICE.finger is written last. Its words have NUL between them: the copy's folder, the
// reader's tries, then pairs of a path and `+CONTENTS` or `-` for none, then `end`. The prompt uses the copy
// only while every one of those files, source or copy, is still as listed.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { log } from '../../common/log.ts';
import { messageOf, printable } from '../../common/text.ts';
import { readConfigFile } from '../../config/file.ts';
import { type Changes, derive } from '../../core/pam/derive.ts';
import { rulesOf } from '../../core/pam/stack.ts';
import { putFile } from '../launch-files.ts';
import { pamBuild } from './build.ts';
import { type PamFile, PamReader } from './files.ts';
import { includeIndex, type Line, textOf } from './syntax.ts';

/** Older versions of PAM cut a line at 1024 bytes. */
const MAX_LINE_BYTES = 1000;

interface Plan {
  changes: Changes;
  faillockArgs: string[] | null;
  tries: number;
}

/** A file's bytes, one to a character. Null if PAM could not read it. */
function bytesOf(path: string): string | null {
  const contents = readConfigFile(path, (bytes) => bytes.toString('latin1'));
  return contents.state === 'read' ? contents.text : null;
}

const encoded = (text: string): string => Buffer.from(text).toString('latin1');

/** FNV-1a. node:crypto would cost a megabyte, and the prompt compares the contents anyway. */
function hashOf(text: string): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(16);
}

function lineOf(words: string[]): string {
  const text = textOf(words);
  if (/[#\n\ufffd]|\\$|\\\]/.test(text) || Buffer.byteLength(text) > MAX_LINE_BYTES)
    throw new Error(`a rule cannot be copied: ${printable(text).slice(0, 80)}`);
  return encoded(text);
}

/** Every line keeps its bytes, unless `rewrite` gives it new words. */
function rewritten(bytes: string, { lines }: PamFile, rewrite: (line: Line) => string[] | null): string {
  const rows = bytes.split('\n');
  for (const [at, line] of lines.entries()) {
    const words = rewrite(line);
    if (!words) continue;
    rows.fill('', line.number, (lines[at + 1]?.number ?? rows.length + 1) - 1);
    rows[line.number - 1] = lineOf(words);
  }
  return rows.join('\n');
}

/** One service as it is on disk now. */
class Original {
  readonly files: Map<string, PamFile>;
  /** Also the places where PAM finds nothing, since a new file there would come first. */
  readonly sources: Map<string, string | null>;

  constructor(
    private readonly service: string,
    reader: PamReader,
  ) {
    this.files = reader.files(service);
    this.sources = new Map([...reader.opened.keys()].map((path) => [path, bytesOf(path)]));
    for (const [path, bytes] of this.sources) {
      const text = bytes === null ? undefined : Buffer.from(bytes, 'latin1').toString();
      if (text !== reader.opened.get(path)?.text || text?.includes('\0'))
        throw new Error(`${path} is changing, or holds a NUL byte`);
    }
  }

  /** The bytes of each file of a copy in `folder`, by its path. */
  copyIn(folder: string, { changes, faillockArgs }: Plan): Map<string, string> {
    const names = [...this.files.keys()];
    const pathOf = (name: string): string =>
      join(folder, name === this.service || name === 'other' ? name : `Include${names.indexOf(name)}`);
    const byPlace = new Map([...changes].map(([{ file, line }, change]) => [`${line}${file}`, change]));
    const rewrite = ({ path }: PamFile, line: Line): string[] | null => {
      const at = includeIndex(line);
      // Debian's PAM would seek a plain name in /etc/pam.d, whatever folder it was started with.
      if (at !== null) return line.words[at] ? line.words.with(at, pathOf(line.words[at])) : null;
      const change = byPlace.get(`${line.number}${path}`);
      const [type = '', control = '', module = '', ...args] = line.words;
      return change
        ? [type, change.control ?? control, change.module ?? module, ...(change.args ?? args)]
        : null;
    };
    const reset = faillockArgs && `${lineOf(['account', 'optional', 'pam_faillock.so', ...faillockArgs])}\n`;
    return new Map(
      [...this.files].map(([name, file]) => {
        const bytes = rewritten(this.sources.get(file.path) ?? '', file, (line) => rewrite(file, line));
        return [pathOf(name), name === this.service && reset ? reset + bytes : bytes];
      }),
    );
  }
}

function put(path: string, bytes: string): boolean {
  return bytesOf(path) === bytes || putFile(path, Buffer.from(bytes, 'latin1'));
}

function writeCopy(index: string, original: Original, plan: Plan): boolean {
  const folder = `${index}-${hashOf([...original.copyIn('/', plan)].flat().join('\0'))}`;
  const copy = [...original.copyIn(folder, plan)];
  const listed = [...original.sources, ...copy].flatMap(([path, bytes]) => [
    encoded(path),
    bytes === null ? '-' : `+${bytes}`,
  ]);
  const words = [encoded(folder), String(plan.tries), ...listed, 'end'];
  return copy.every(([path, bytes]) => put(path, bytes)) && put(index, words.join('\0'));
}

function writeBoth(password: string, finger: string, service: string, reader: PamReader): string[] {
  const { file, auth } = reader.service(service);
  const isMalformed = rulesOf(auth).some(({ broken }) => broken?.result === 'perm_denied');
  const derived = file === null || isMalformed ? null : derive(auth);
  if (!derived) return [];
  const { faillockArgs } = derived;
  const original = new Original(service, reader);
  // Without the finger's copy, the password's would take the reader away.
  if (derived.finger && !writeCopy(finger, original, { ...derived.finger, faillockArgs })) return [];
  if (!writeCopy(password, original, { changes: derived.password, faillockArgs, tries: 0 })) return [];
  return derived.finger ? [password, finger] : [password];
}

/** Brings the copies of a service in `folder` up to date. Where it leaves none, the service is used as it is. */
export function writeCopies(folder: string, service: string, reader: PamReader = new PamReader()): void {
  const [password, finger] = [join(folder, `${service}.password`), join(folder, `${service}.finger`)];
  let written: string[] = [];
  try {
    written = writeBoth(password, finger, service, reader);
  } finally {
    for (const index of [password, finger])
      if (!written.includes(index) && existsSync(index)) putFile(index, null);
  }
}

/** PAM takes a service's name in lower case. */
const lowered = (name: string): string => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

/** Only the prompt's first service gets copies. The others serve if its file is removed under the lock. */
export function renewCopies(folder: string, [first = '']: string[]): void {
  try {
    writeCopies(folder, lowered(first));
  } catch (error) {
    log.warn(`The built-in prompt uses the PAM service ${first} as it is: ${messageOf(error)}`);
  }
}

/** The built-in prompt's PAM_SERVICES, which native/prompt/service.h defines. */
export function servicesArgument(folder: string, services: string[]): string {
  return [lowered(services.join('/')), folder, ...pamBuild().serviceFolders].join('\n');
}
