// Asks logind to put the machine to sleep.

import { messageOf, printable } from '../../common/text.ts';
import type { Event } from '../../core/events.ts';
import type { SleepAction } from '../../core/settings.ts';
import { type Bus, BusError } from '../bus/client.ts';
import { MANAGER } from './names.ts';

const METHODS: Record<SleepAction, string> = {
  suspend: 'Suspend',
  hibernate: 'Hibernate',
  'suspend-then-hibernate': 'SuspendThenHibernate',
};
const MAX_REFUSAL = 200;
const PASSING = /\.(OperationInProgress|BlockedByInhibitorLock)$/;

type Row = [what: string, who: string, why: string, mode: string];

/** Depending on its version and on polkit, logind would override these for us. */
async function blockerOf(bus: Bus): Promise<string | null> {
  const [rows] = await bus.call(MANAGER, 'ListInhibitors', '', []);
  const blocker = (rows as Row[]).find(
    ([what, , , mode]) => what.split(':').includes('sleep') && mode.startsWith('block'),
  );
  return blocker ? `${blocker[1]} blocks sleep (${blocker[2]})` : null;
}

type Answer = Pick<Extract<Event, { type: 'sleep-answered' }>, 'refusal' | 'isError'>;

/** Says why the machine will not sleep, if it will not. `isStillWanted` is asked at the last moment. */
export async function askForSleep(
  bus: Bus,
  action: SleepAction,
  isStillWanted: () => boolean,
): Promise<Answer> {
  const ask = async (): Promise<string | null> => {
    const blocker = await blockerOf(bus);
    if (blocker === null && isStillWanted()) await bus.call(MANAGER, METHODS[action], 'b', [false]);
    return blocker;
  };
  const shortened = (text: string): string => printable(text.slice(0, MAX_REFUSAL));
  return ask().then(
    (blocker) => ({ refusal: blocker && shortened(blocker) }),
    (error: unknown) => ({
      refusal: shortened(`logind refuses to ${action}: ${messageOf(error)}`),
      isError: !(error instanceof BusError && PASSING.test(error.code)),
    }),
  );
}
