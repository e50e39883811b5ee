// Mains or battery, by the kernel's power supplies.
import { existsSync, readdirSync } from 'node:fs';
import { readAttribute } from '../system/processes.ts';

const SUPPLIES = '/sys/class/power_supply';

interface Supply {
  isBattery: boolean;
  read(attribute: string): string;
}

/** The battery of a mouse or a gamepad has the scope `Device`, and does not power the machine. */
function systemSupplies(folder: string): Supply[] {
  return (existsSync(folder) ? readdirSync(folder) : [])
    .map((name) => (attribute: string) => readAttribute(`${folder}/${name}/${attribute}`))
    .filter((read) => read('scope') !== 'Device' && read('present') !== '0')
    .map((read) => ({ isBattery: ['Battery', 'UPS'].includes(read('type')), read }));
}

export function hasBattery(folder: string = SUPPLIES): boolean {
  return systemSupplies(folder).some(({ isBattery }) => isBattery);
}

/** A battery may also discharge beside a weak charger, or when it is told to. That counts as mains. */
export function isOnBattery(folder: string = SUPPLIES): boolean {
  const supplies = systemSupplies(folder);
  return (
    !supplies.some(({ isBattery, read }) => !isBattery && Number(read('online')) > 0) &&
    supplies.some(({ isBattery, read }) => isBattery && read('status') === 'Discharging')
  );
}
