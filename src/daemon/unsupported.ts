import { abilitiesOf } from '../adapters/compositor/abilities.ts';
import { log } from '../common/log.ts';
import { troublesOfShortfalls } from '../core/problems/standing.ts';
import { type Shortfall, shortfallsOf } from '../core/problems/unsupported.ts';
import type { Follower, Loop } from './loop.ts';
import type { Parts } from './parts.ts';

function tell(shortfall: Shortfall): void {
  if (shortfall.weight === 'note') log.info(shortfall.message);
  else log[shortfall.weight === 'failure' ? 'error' : 'warn'](`${shortfall.message}. ${shortfall.fix}`);
}

/** Says what cannot work on this compositor: at the start, and whenever the settings or its protocols change. */
export function reportShortfalls({ wayland, compositor, config, problems }: Parts, loop: Loop): Follower {
  let told: string[] = [];
  const report = (): void => {
    const shortfalls = shortfallsOf(abilitiesOf(compositor, wayland), config.current.settings);
    shortfalls.filter(({ message }) => !told.includes(message)).forEach(tell);
    problems.report('compositor', troublesOfShortfalls(shortfalls));
    told = shortfalls.map(({ message }) => message);
  };
  wayland.onOffersChanged(() => {
    report();
    loop.dispatch({ type: 'lockable', canLock: abilitiesOf(compositor, wayland).locks });
  });
  return ({ event }) => {
    if (event.type === 'started' || event.type === 'settings') report();
  };
}
