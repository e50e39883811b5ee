import type { Key } from '../../config/schema.ts';

export type Setting<Name = Key> = readonly [key: Name, value: string];

export function filled<Name>(settings: readonly Setting<Name>[]): Setting<Name>[] {
  return settings.filter(([, value]) => value !== '');
}
