// The conversation with the keeper: lines of words, with spaces, control characters and % written as %XX.
// A running keeper outlives an upgrade, so any change here needs a new PROTOCOL.
//
// To the keeper. `spawn` and `tell` keep their order, and wait until every killed run is gone.
//   env NAME VALUE ...       the environment of all later runs
//   spawn RUN NAME LABEL FLAGS [VARIABLE=VALUE]... -- ARGV...
//                            Flags: w gives it a witness, h tells that to hold, t blocks SIGTERM,
//                            r takes a byte on descriptor 3 for a lock and exit 2 for a refusal, p marks the
//                            shield and reports its pokes, c marks a cover. NAME and LABEL are only handed back.
//   tell RUN WORD...         a line for its witness; native/witness/main.cpp lists them
//   kill RUN                 SIGKILL for its witness and all its processes, and no more news of it
//   dismiss RUN              no more news of it. It runs on, and its display now leads to the compositor
//   farewell ARGV...         runs when the daemon disconnects; no words, nothing runs
//   order KEY VALUE ...      the standing order of src/core/standing-order.ts. A start is one word: the line
//                            that would follow `spawn RUN`
//   want KEY VALUE ...       where the lock stands, from the same file
//   served SENDER SERIAL     the daemon has answered logind's signals up to this one
//   pong                     answers `ping`
//   resume                   ends the keeper's charge. Until then it obeys only env, farewell and retire
//   retire MS                with no daemon connected, it takes no request once this time has passed
// From the keeper:
//   hello PROTOCOL PID, then what it knows of each run, then synced; or busy, if it has a daemon.
//                            A new keeper knows the witnessed runs of the last one.
//   ping                     comes while the lock or a sleep needs the daemon
//   in-charge                the daemon has not answered in time. A keeper with an order also takes charge
//                            when the daemon disconnects
//   stood-in KEY VALUE ..., then what it knows of each run, then synced
//                            answers `resume`
//   run RUN NAME LABEL FLAGS ANCESTOR FIRST
//                            answers `spawn` with two zeros, and comes again with the pids of the ancestor
//                            of all its processes and of the first one. A pid that is not known stays 0
//   told RUN                 answers `tell`
//   witness RUN WORD...      a line of its witness, sent before any news that the line preceded. A greeting
//                            has the last, and before a `gone` also the one that this ended
//   witness-lost RUN WHY     its witness "was killed", "was stopped", "has ended", or cannot start
//   ready RUN                a byte came on descriptor 3
//   poke RUN                 a further byte came
//   exited RUN CODE SIGNAL OUTPUT
//                            its first process has ended. SIGNAL is a number, or 0
//   vacated RUN SIGNAL OUTPUT
//                            none of its processes is left. SIGNAL last ended an orphan, or is 0
//
// Beside its socket STEM.sock:
//   STEM.charge              a link that exists while it is in charge. Its target differs from term to term
//   STEM.open, STEM.locked   it renames the one to the other as it takes a request or sees an unlock
import type { Duplex } from 'node:stream';

export const PROTOCOL = '3';

/** Every run has a pipe to the keeper as this descriptor. */
export const READY_FD = '3';

export type Words = string[];

export function encodeLine(words: Words): string {
  const escaped = (letter: string): string => `%${letter.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return `${words.map((word) => word.replace(/[^!-\uffff]|%/g, escaped)).join(' ')}\n`;
}

export function decodeLine(line: string): Words {
  const letter = (_: string, code: string): string => String.fromCharCode(Number.parseInt(code, 16));
  return line.split(' ').map((word) => word.replace(/%([0-9a-f]{2})/gi, letter));
}

export function pairsOf(values: object): Words {
  return Object.entries(values).flatMap(([key, value]) => [key, String(value ?? '')]);
}

export function valuesIn(pairs: Words): Partial<Record<string, string>> {
  return Object.fromEntries(pairs.flatMap((key, at) => (at % 2 === 0 ? [[key, pairs[at + 1]]] : [])));
}

export function readLines(stream: Duplex, onMessage: (words: Words) => void): void {
  let partial = '';
  stream.setEncoding('utf8').on('data', (text: string) => {
    const lines = (partial + text).split('\n');
    partial = lines.pop() ?? '';
    for (const line of lines) if (!stream.destroyed) onMessage(decodeLine(line));
  });
}
