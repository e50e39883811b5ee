import type { TestContext } from 'vitest';
import type { Desktop } from '../../bed/desktop.ts';

/** hyprlock comes from Debian's backports, which not every mirror can serve. Only outside CI may the bed lack it. */
export async function requireHyprlock(desktop: Desktop, skip: TestContext['skip']): Promise<void> {
  const { code } = await desktop.run('test -e /usr/bin/hyprlock');
  skip(code !== 0, 'hyprlock could not be installed in the test desktop');
}

export function configureHyprlock(desktop: Desktop): Promise<void> {
  const config = 'background {\n  color = rgb(402060)\n}\nanimations {\n  enabled = false\n}\n';
  return desktop.write('.config/hypr/hyprlock.conf', config);
}
