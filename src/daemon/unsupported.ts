import { abilitiesOf } from '../adapters/compositor/traits.ts';
import { log } from '../common/log.ts';
import { troublesOfUnsupported } from '../core/problems/troubles.ts';
import { type UnsupportedFeature, unsupportedFeatures } from '../core/problems/unsupported.ts';
import type { Follower, Loop } from './loop.ts';
import type { Parts } from './parts.ts';

function tell(feature: UnsupportedFeature): void {
  if (feature.weight === 'note') log.info(feature.message);
  else log[feature.weight === 'failure' ? 'error' : 'warn'](`${feature.message}. ${feature.fix}`);
}

/** Says what cannot work on this compositor: at the start, and whenever the settings or its protocols change. */
export function reportUnsupported({ wayland, compositor, config, problems }: Parts, loop: Loop): Follower {
  let told: string[] = [];
  const report = (): void => {
    const features = unsupportedFeatures(abilitiesOf(compositor, wayland), config.current.settings);
    features.filter(({ message }) => !told.includes(message)).forEach(tell);
    problems.report('compositor', troublesOfUnsupported(features));
    told = features.map(({ message }) => message);
  };
  wayland.onOffersChanged(() => {
    report();
    loop.dispatch({ type: 'lockable', canLock: abilitiesOf(compositor, wayland).locks });
  });
  return ({ event }) => {
    if (event.type === 'started' || event.type === 'settings') report();
  };
}
