// What the keeper's and the witness's words for an end mean, and how they are told to the owner.
import { constants } from 'node:os';
import type { Death, Ending, Exit } from '../../core/events.ts';
import { explained } from '../../core/problems/explained.ts';

export const OWN_REFUSED = 2;
/** A shell exits with this plus the number of the signal that ended its last command. */
const SIGNALLED = 128;

/** The ways in which a witness sees a lock end badly. */
const LOSSES: Record<string, string> = {
  hangup: 'ended without unlocking',
  error: 'was dropped by the compositor',
  malformed: 'sent a malformed request',
  overflow: 'flooded its connection, or stopped reading it',
  unread: 'stopped reading its keys',
  revoked: 'had its lock taken back by the compositor',
};

export interface Status {
  code: number;
  signal: number;
}

/** Scripts send SIGTERM themselves when they clean up, so only a plain locker's says that somebody ended it. */
function deathBy(signal: number, isPlain: boolean): Death {
  const { SIGKILL, SIGTERM } = constants.signals;
  return signal === SIGKILL || (signal === SIGTERM && isPlain) ? 'killed' : 'crashed';
}

export function exitOf(
  label: string,
  { code, signal }: Status,
  isScripted: boolean,
): Pick<Exit, 'status' | 'how'> {
  if (signal === 0) {
    const failure = code > SIGNALLED ? deathBy(code - SIGNALLED, false) : 'failed';
    return { status: code === 0 ? 'success' : failure, how: `${label} exited with code ${code}` };
  }
  const name = Object.entries(constants.signals).find(([, each]) => each === signal)?.[0];
  return { status: deathBy(signal, !isScripted), how: `${label} died of ${name ?? `signal ${signal}`}` };
}

/** For the shield and the built-in prompt. */
export function ownEnding(label: string, status: Status, output: string): { ending: Ending; detail: string } {
  const exit = exitOf(label, status, false);
  const ending =
    exit.status === 'success' ? 'unlocked' : status.code === OWN_REFUSED ? 'refused' : exit.status;
  return { ending, detail: explained(exit.how, output) };
}

export interface Loss {
  label: string;
  isScripted: boolean;
  /** A key of LOSSES. */
  why: string;
  /** The status of the run's first process, if that has ended. */
  status: Status | null;
  /** What ended a process that had gone into the background, or 0. */
  orphanSignal: number;
  output: string;
}

/** The witness has seen the lock end without an unlock. The exit status only says whose fault that was. */
export function lossEnding(loss: Loss): { ending: Death; detail: string } {
  const { label, isScripted, why, status, orphanSignal, output } = loss;
  const name = isScripted ? `The locker of ${label}` : label;
  const first = status && exitOf(label, status, isScripted);
  const exit =
    first?.status === 'success' && orphanSignal
      ? exitOf(name, { code: 0, signal: orphanSignal }, isScripted)
      : first;
  // A script's own exit code may be that of any later command.
  if (why !== 'hangup' || !exit || exit.status === 'success' || (isScripted && exit.status === 'failed')) {
    return { ending: 'crashed', detail: explained(`${name} ${LOSSES[why] ?? why}`, output) };
  }
  return { ending: exit.status, detail: explained(exit.how, output) };
}
