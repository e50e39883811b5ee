// States of affairs that are trouble for as long as they last.
import { type Choice, NO_LOCKER } from '../choice/backend.ts';
import type { Trouble } from '../status.ts';
import { because } from './explained.ts';
import type { UnsupportedFeature } from './unsupported.ts';

export const NO_PROMPT = 'A lock would have no password prompt';
const DOCTOR_FIX = 'Run screenlockctl doctor to see how to fix it.';

export function troublesOfChoice({ chosen, backends, doubt, conflict }: Choice): Trouble[] {
  const nothing =
    backends.length === 0 ? { subject: chosen ?? 'auto', message: because(NO_PROMPT, NO_LOCKER) } : null;
  return [nothing ?? doubt, conflict ? { subject: 'PAM', message: conflict } : null].flatMap(
    (each): Trouble[] => (each ? [{ kind: 'locker', ...each, fix: DOCTOR_FIX }] : []),
  );
}

export function troublesOfUnsupported(features: UnsupportedFeature[]): Trouble[] {
  return features.flatMap((each): Trouble[] =>
    each.weight === 'note'
      ? []
      : [{ kind: 'compositor', subject: each.topic, message: each.message, fix: each.fix }],
  );
}

export function troublesOfInhibitor(refusal: string | null): Trouble[] {
  return refusal ? [{ kind: 'sleep', subject: 'inhibitor', message: refusal, fix: DOCTOR_FIX }] : [];
}
