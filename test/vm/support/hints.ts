import type { Desktop } from '../../bed/desktop.ts';

/** Gives a function that lists every change of LockedHint from now on. */
export async function recordHints(desktop: Desktop): Promise<() => Promise<string[]>> {
  const match = "sender='org.freedesktop.login1',member=PropertiesChanged";
  const monitor = await desktop.spawn(`busctl monitor --match "${match}"`, { as: 'root' });
  await monitor.waitForOutput(/Monitoring/);
  const change = /"LockedHint";\s+VARIANT "b" \{\s+BOOLEAN (\w+)/g;
  return async () => [...(await monitor.output()).matchAll(change)].map(([, value = '']) => value);
}
