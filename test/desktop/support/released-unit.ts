import { NAME, UNIT } from '../../../src/common/product.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { CHECKOUT, onHost } from '../../bed/host.ts';
import { PRODUCT } from '../../bed/product.ts';
import { RELEASE_COMMIT } from '../../bed/release.ts';

/** Writes the unit that the release installed, for today's daemon. */
export async function writeReleasedUnit(desktop: Desktop): Promise<void> {
  const template = await onHost(['git', '-C', CHECKOUT, 'show', `${RELEASE_COMMIT}:systemd/${UNIT}.in`]);
  const unit = template.replace('@NODE@', '/usr/bin/node').replace('@DAEMON@', `${PRODUCT}/dist/${NAME}.cjs`);
  await desktop.write(`.config/systemd/user/${UNIT}`, `${unit}\n`);
  await desktop.user('systemctl --user daemon-reload', { as: 'ssh' });
}
