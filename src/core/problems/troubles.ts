// What counts as trouble, and what the owner can do about it: first incidents from the history, then ongoing states.

import { type Choice, NO_LOCKER } from '../choice/backend.ts';
import { stepsOf } from '../idle/steps.ts';
import type { Settings } from '../settings.ts';
import type { Trouble } from '../status.ts';
import { because, NO_NEW_PROMPT } from './explained.ts';
import type { Entry } from './history.ts';
import type { UnsupportedFeature } from './unsupported.ts';

/** Trouble that happened at one moment, as opposed to an ongoing state. */
export interface Incident extends Trouble {
  event: Entry['event'];
}

const HISTORY_FIX = 'Run screenlockctl history to see what happened.';
const TRY_FIX = 'Run screenlockctl doctor --try to test the lockers.';
const REPLACED = 'The locker had to be replaced';
const HOOKS = ['on_lock', 'on_unlock', 'on_sleep', 'on_wake'] as const;

function lockerFix(
  locker: string,
  { backend, backend_command, backend_args, backend_args_idle }: Settings,
): string {
  const keys = Object.entries({ backend_command, backend_args, backend_args_idle })
    .filter(([, value]) => value !== '' && (backend === 'auto' || backend === locker))
    .map(([key]) => key);
  return keys.length > 0 ? `Check ${keys.join(' and ')} in the config. ${TRY_FIX}` : TRY_FIX;
}

function fallbackConsequence(locker: string, next: string): string {
  if (next === 'shield') return 'The lock had no password prompt';
  if (next === locker) return `Locked with plain ${locker}`;
  return `Locked with ${next === 'builtin' ? 'the built-in prompt' : next} instead`;
}

/** `logged` is the entry's line in the log, which tells the cause. */
function troubleIn(entry: Entry, logged: string, settings: Settings): Trouble | null {
  switch (entry.event) {
    case 'failure': {
      const { locker } = entry;
      if (locker === 'service' || locker === 'shield') {
        const isStuck = logged.startsWith(NO_NEW_PROMPT);
        const message = isStuck ? logged : because('A lock may have been delayed', logged);
        return { kind: 'service', subject: locker, message, fix: HISTORY_FIX };
      }
      if (locker === 'holder') {
        const message = because('The screen had to be locked again', logged);
        const fix = 'Lock with loginctl lock-session, so that the locker is supervised.';
        return { kind: 'locker', subject: 'another locker', message, fix };
      }
      const message = because(REPLACED, logged);
      return { kind: 'locker', subject: locker, message, fix: lockerFix(locker, settings) };
    }
    case 'killed': {
      const fix = 'If that was not you or a script of yours, the machine may have run out of memory.';
      return { kind: 'locker', subject: entry.locker, message: because(REPLACED, logged), fix };
    }
    case 'fallback': {
      const { locker, next, cause } = entry;
      const message = because(fallbackConsequence(locker, next), cause);
      return { kind: 'locker', subject: locker, message, fix: lockerFix(locker, settings) };
    }
    case 'overslept': {
      const message = because('The desktop may have shown on waking', logged);
      return { kind: 'sleep', subject: 'sleep', message, fix: 'Run screenlockctl doctor to find out why.' };
    }
    case 'command-failed': {
      const message = because('A command did not do its job', logged);
      const fix = 'Correct the command in the config. If it may fail, end it with || true.';
      return { kind: 'command', subject: entry.command, message, fix };
    }
    case 'step-failed': {
      const isScreenOff = stepsOf(settings).find(({ name }) => name === entry.step)?.action === 'screen-off';
      const fix = isScreenOff
        ? 'Stop any program that controls the outputs. The step is tried again for as long as you are idle.'
        : 'Try the same action with systemctl, or change the step in the config.';
      // The log says "Step NAME is postponed", and then why.
      return { kind: 'command', subject: `step ${entry.step}`, message: logged, fix };
    }
    case 'compositor-crash': {
      const message = 'The desktop may have shown for a moment: the compositor ended while it was locked';
      const fix = "Look for the cause in the compositor's log.";
      return { kind: 'compositor', subject: 'compositor', message, fix };
    }
    default:
      return null;
  }
}

export function incidentOf(entry: Entry, message: string, settings: Settings): Incident | null {
  const trouble = troubleIn(entry, message, settings);
  return trouble && { ...trouble, event: entry.event };
}

/** The settings that may have caused an incident. Once they change, the incident is obsolete. */
export function basisOf({ kind, subject }: Trouble, settings: Settings): string {
  const { backend, backend_command, backend_args, backend_args_idle } = settings;
  if (kind === 'locker') return JSON.stringify([backend, backend_command, backend_args, backend_args_idle]);
  if (kind !== 'command') return '';
  const hook = HOOKS.find((name) => name === subject);
  if (hook) return settings[hook];
  for (const step of stepsOf(settings)) {
    if (subject === `step ${step.name}`) return step.action ?? '';
    const key = (['command', 'resume', 'unless'] as const).find((each) => subject === step.prefix + each);
    if (key) return step[key];
  }
  return '';
}

// Ongoing states, which are trouble for as long as they last.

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
