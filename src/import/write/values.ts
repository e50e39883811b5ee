// Writes a value so that our reader gets the same meaning back.
import type { Dialect } from '../../config/ini.ts';
import type { Kind } from '../../config/schema.ts';
import { unquote } from '../../config/values.ts';

const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\u00a0\ufffd]|[^\S ]$|^[^\S ]/gu;

function octal(letter: string): string {
  return [...Buffer.from(letter)].map((byte) => `\\0${byte.toString(8).padStart(3, '0')}`).join('');
}

/** The same command on one printable line. wayfire.ini has no way to write a line break. */
export function plainCommand(command: string): string {
  if (command.search(UNPRINTABLE) < 0 && !command.endsWith(' ')) return command;
  return `eval "$(printf %b '${command.replace(/['\\]/g, octal).replace(UNPRINTABLE, octal)}')"`;
}

/** Our reader drops quotes around a whole value, so a value that needs them must not look like that. */
function guarded(kind: Kind, value: string): string {
  const text = kind === 'command' ? plainCommand(value) : value;
  if (unquote(text) === text) return text;
  return kind === 'command' ? `${text};` : `''${text}`;
}

export function writtenValue(kind: Kind, value: string, dialect: Dialect): string {
  const text = guarded(kind, value);
  if (dialect === 'keyfile') return text.replaceAll('\\', '\\\\');
  return text.replaceAll('#', '\\#').replace(/\\$/, '\\\\');
}

export function writtenTime(seconds: number): string {
  if (seconds === 0) return 'never';
  if (seconds % 3600 === 0) return `${seconds / 3600}h`;
  if (seconds % 60 === 0) return `${seconds / 60}m`;
  return seconds > 120 ? `${Math.floor(seconds / 60)}m${seconds % 60}s` : `${seconds}s`;
}
