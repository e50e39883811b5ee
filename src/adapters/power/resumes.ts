// Notices that the machine has slept, whoever sent it to sleep.
import { log } from '../../common/log.ts';
import { messageOf } from '../../common/text.ts';
import { addon } from '../native/addon.ts';

/** The clocks are compared in floating point. */
const ROUNDING_MS = 1;

/** Returns a function that ignores all sleep until now, for a wake that logind has announced already. */
export function watchResumes(onResume: () => void): () => void {
  const { EventWatch, openClockEvents, timeAsleep } = addon();
  let known = timeAsleep();
  const catchUp = (): void => {
    known = timeAsleep();
  };
  try {
    new EventWatch(openClockEvents(), () => {
      // Setting the time causes the same event.
      if (timeAsleep().leastMs < known.mostMs + ROUNDING_MS) return;
      catchUp();
      onResume();
    });
  } catch (error) {
    log.warn(`A sleep that bypasses logind will not lock: cannot watch the clock (${messageOf(error)})`);
  }
  return catchUp;
}
