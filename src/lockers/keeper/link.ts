// The conversation with the keeper: lines of words, with spaces, control characters and % written as %XX.
// A running keeper outlives an upgrade, so any change here needs a new PROTOCOL.
//
// To the keeper. `spawn` and `tell` keep their order, and wait until every killed run is gone.
//   env NAME VALUE ...       the environment of all later runs
//   program NAME PATH        a command of this file name starts what is at PATH now, whatever becomes of that
//   farewell MS              the daemon is stopping, and is not to be killed. Once it has disconnected, the
//                            keeper takes requests for this long
//   sync PID                 asks for the greeting. From then on the daemon owes answers, and may send the rest:
//   spawn RUN NAME LABEL FLAGS [VARIABLE=VALUE]... -- ARGV...
//                            Flags: w gives it a witness, h tells that to hold, t blocks SIGTERM, p reports
//                            its pokes, c marks a cover. r marks a program of ours, whose byte on descriptor 3
//                            is a lock and whose exit 2 a refusal. k marks one that awaits an order there,
//                            which stands in place of the variables; the keeper may have parked it already.
//                            Once it has locked, it is told there whether the screen is lit, dark or asleep.
//                            NAME and LABEL are only handed back.
//   tell RUN WORD...         a line for its witness; native/witness/main.cpp lists them
//   kill RUN                 SIGKILL for its witness and all its processes, and no more reports of it
//   dismiss RUN              no more reports of it. It runs on, and its display now leads to the compositor
//   order KEY VALUE ...      the reflex's terms, from src/core/restart/reflex.ts. Each command is one word: an encoded line
//   want KEY VALUE ...       where the lock stands, from the same file
//   served SENDER SERIAL     the daemon has answered logind's signals up to this one
//   pong                     answers `ping`
// From the keeper:
//   hello PROTOCOL PID       or busy, if it has a daemon
//   absence REQUEST UNLOCKED WAS_KILLED CRASHES OVERSLEPT CLAIMED SENDER SERIAL
//                            answers `sync`, and is followed by what it knows of each run, then by synced.
//                            The last two name the latest signal of logind's that it has heard.
//                            A new keeper knows the witnessed runs of the last one.
//   ping                     follows whatever the daemon has to act on: a run's event, input on a dark screen,
//                            the idle timeout, a wake
//   run RUN NAME LABEL FLAGS ANCESTOR FIRST
//                            answers `spawn` with two zeros, and comes again with the pids of the ancestor
//                            of all its processes and of the first one. A pid that is not known stays 0
//   told RUN                 answers `tell`
//   witness RUN WORD...      a line of its witness, sent before any report that came after it. A greeting
//                            has the last, and before a `gone` also the one that this ended
//   witness-lost RUN WHY     its witness "was killed", "was stopped", "has ended", or cannot start
//   ready RUN                a byte came on descriptor 3
//   poke RUN                 a further byte came
//   exited RUN CODE SIGNAL OUTPUT
//                            its first process has ended. SIGNAL is a number, or 0
//   vacated RUN SIGNAL OUTPUT
//                            none of its processes is left. SIGNAL last ended an orphan, or is 0
//
// Beside its socket STEM.sock, the reflex renames STEM.open to STEM.locked as it locks, and back after an unlock.

import { existsSync, readdirSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import type { Duplex } from 'node:stream';
import { stateFolder } from '../../common/paths.ts';

export const PROTOCOL = '5';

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

export function readLines(stream: Duplex, onMessage: (words: Words) => void): void {
  let partial = '';
  stream.setEncoding('utf8').on('data', (text: string) => {
    const lines = (partial + text).split('\n');
    partial = lines.pop() ?? '';
    for (const line of lines) if (!stream.destroyed) onMessage(decodeLine(line));
  });
}

// Tells the keepers that a stopped daemon has left behind to take no more requests.

const ANSWER_MS = 2500;

/** A keeper hangs up once it has read everything. One that serves a daemon, or is gone, is left alone. */
function retire(socket: string): Promise<void> {
  return new Promise((resolve) => {
    const stream = connect(socket).setTimeout(ANSWER_MS, () => stream.destroy());
    stream.on('error', () => stream.destroy());
    stream.on('close', () => resolve());
    stream.resume().end(encodeLine(['farewell', '0']));
  });
}

export async function retireKeepers(): Promise<void> {
  const folder = stateFolder();
  const sockets = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.sock')) : [];
  await Promise.all(sockets.map((name) => retire(join(folder, name))));
}
