import { abilitiesOf } from '../adapters/compositor/abilities.ts';
import { log } from '../common/log.ts';
import { troublesOfShortfalls } from '../core/problems/standing.ts';
import { type Shortfall, shortfallsOf } from '../core/shortfalls.ts';
import type { Follower } from './loop.ts';
import type { Parts } from './parts.ts';

function tell(shortfall: Shortfall): void {
  if (shortfall.weight === 'note') log.info(shortfall.message);
  else log[shortfall.weight === 'failure' ? 'error' : 'warn'](`${shortfall.message}. ${shortfall.fix}`);
}

/** Says what cannot work on this compositor: at the start, and then what a reload adds. */
export function reportShortfalls({ wayland, compositor, problems }: Parts): Follower {
  let told: string[] = [];
  return ({ event, state }) => {
    if (event.type !== 'started' && event.type !== 'settings') return;
    const shortfalls = shortfallsOf(abilitiesOf(compositor, wayland), state.world.settings);
    shortfalls.filter(({ message }) => !told.includes(message)).forEach(tell);
    problems.report('compositor', troublesOfShortfalls(shortfalls));
    told = shortfalls.map(({ message }) => message);
  };
}
