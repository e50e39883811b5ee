// States of affairs that are trouble for as long as they last.
import { type Choice, NO_LOCKER } from '../backend-choice.ts';
import type { Shortfall } from '../shortfalls.ts';
import type { Trouble } from '../status.ts';

const DOCTOR_FIX = 'Run screenlockctl doctor to see how to fix it.';

export function troublesOfChoice({ chosen, backends, doubt }: Choice): Trouble[] {
  // The config reader tells of a custom backend without a command.
  const message = backends.length === 0 ? NO_LOCKER : chosen && doubt;
  return message ? [{ kind: 'locker', subject: chosen ?? 'auto', message, fix: DOCTOR_FIX }] : [];
}

export function troublesOfShortfalls(shortfalls: Shortfall[]): Trouble[] {
  return shortfalls.flatMap((each): Trouble[] =>
    each.weight === 'note'
      ? []
      : [{ kind: 'compositor', subject: each.topic, message: each.message, fix: each.fix }],
  );
}

export function troublesOfInhibitor(refusal: string | null): Trouble[] {
  return refusal ? [{ kind: 'sleep', subject: 'inhibitor', message: refusal, fix: DOCTOR_FIX }] : [];
}
