// The conversation with the keeper: lines of words, with spaces, control characters and % written as %XX.
// A running keeper outlives an upgrade, so any change here needs a new PROTOCOL.
//
// To the keeper:
//   env NAME VALUE ...                    the environment of all later runs
//   spawn RUN NAME MARKER FLAGS ARGV...   starts once every killed run is gone. Flags: t blocks SIGTERM in it,
//                                         n says that NAME is not the name of its process
//   kill RUN                              SIGKILL for all of it
//   forget RUN                            its end has been dealt with
//   farewell ARGV...                      runs when the daemon disconnects; no words, nothing runs
// From the keeper:
//   hello PROTOCOL PID, then what it knows of each run, then synced; or busy, if it has a daemon
//   run RUN NAME PID                      PID is 0 until it has started
//   ready RUN                             a byte came on descriptor 3, or MARKER in the output
//   poke RUN                              a further byte came, and it has flag p
//   forked RUN PID                        it exited and left this process in its place
//   exited RUN CODE SIGNAL OUTPUT         SIGNAL is a number, or 0
import type { Duplex } from 'node:stream';

export const PROTOCOL = '1';

export type Words = string[];

export function encodeLine(words: Words): string {
  const escaped = (letter: string): string => `%${letter.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return `${words.map((word) => word.replace(/[^!-\uffff]|%/g, escaped)).join(' ')}\n`;
}

export function decodeLine(line: string): Words {
  const letter = (_: string, code: string): string => String.fromCharCode(Number.parseInt(code, 16));
  return line.split(' ').map((word) => word.replace(/%([0-9a-f]{2})/gi, letter));
}

export function readLines(stream: Duplex, onMessage: (words: Words) => void): void {
  let partial = '';
  stream.setEncoding('utf8').on('data', (text: string) => {
    const lines = (partial + text).split('\n');
    partial = lines.pop() ?? '';
    for (const line of lines) if (!stream.destroyed) onMessage(decodeLine(line));
  });
}
