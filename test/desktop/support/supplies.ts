// Power supplies as the kernel lists them, in a folder that only the container sees.
import { expect } from 'vitest';
import type { Desktop } from '../../bed/desktop.ts';

const SUPPLIES = '/sys/class/power_supply';

export async function addSupply(desktop: Desktop, attributes: Record<string, string>): Promise<void> {
  expect(await desktop.root(`stat -f -c %T ${SUPPLIES}`)).toBe('tmpfs');
  for (const [name, value] of Object.entries(attributes))
    await desktop.write(`${SUPPLIES}/only/${name}`, `${value}\n`);
}
