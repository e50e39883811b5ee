// Reads the keeper's `stood-in` message.
import type { StoodIn } from '../core/events.ts';
import type { Reason } from '../core/status.ts';
import { valuesIn, type Words } from './keeper-link.ts';

export function readStoodIn(pairs: Words): StoodIn {
  const values = valuesIn(pairs);
  const { reason, sender } = values;
  const is = (key: string): boolean => values[key] === 'true';
  const runIn = (key: string): number | null => (values[key] ? Number(values[key]) : null);
  const lock = {
    reason: reason as Reason,
    run: runIn('run'),
    isUnseen: is('isUnseen'),
    wasLocked: is('wasLocked'),
    isClaimed: is('isClaimed'),
    isVouchedFor: is('isVouchedFor'),
    recheck: is('recheck'),
  };
  return {
    lock: reason ? lock : null,
    openedRun: runIn('openedRun'),
    isLeftToAnother: is('isLeftToAnother'),
    served: sender ? { sender, serial: Number(values.serial), wake: Number(values.wake) } : null,
  };
}
