// Mains or battery: from UPower, or else from the kernel.
import { closeSync, existsSync, readdirSync } from 'node:fs';
import { log } from '../../common/log.ts';
import { messageOf } from '../../common/text.ts';
import { throttled } from '../../common/timing.ts';
import { type Bus, DBUS, type Target } from '../bus/client.ts';
import { addon } from '../native/addon.ts';
import { readAttribute } from '../system/processes.ts';

const UPOWER: Target = {
  name: 'org.freedesktop.UPower',
  path: '/org/freedesktop/UPower',
  interface: 'org.freedesktop.UPower',
};

/** Reports each change between mains and battery. While UPower is not running, the kernel is asked. */
export function watchBattery(bus: Bus, onChange: (onBattery: boolean) => void): void {
  let reported = false;
  const report = (onBattery: boolean): void => {
    if (onBattery === reported) return;
    reported = onBattery;
    onChange(onBattery);
  };

  bus.watchProperties(UPOWER, ({ OnBattery }) => {
    if (typeof OnBattery === 'boolean') report(OnBattery);
  });
  let stopKernelWatch: (() => void) | undefined;
  const askKernel = (): void => {
    if (stopKernelWatch) report(isOnBattery());
  };
  bus.watchOwner(UPOWER.name, (owner) => {
    stopKernelWatch?.();
    stopKernelWatch = !owner && hasBattery() ? watchDevices(askKernel) : undefined;
    if (!owner) report(isOnBattery());
  });
  // On many systems UPower runs only once somebody has asked for it.
  bus.request(DBUS, 'StartServiceByName', 'su', [UPOWER.name, 0], {}, (error) => {
    if (error) log.debug(`Not starting UPower: ${error.message}`);
  });
}

// What the kernel and udev tell of devices.

/** A dock announces dozens of devices at once. */
const BURST_MS = 200;

/** Calls back when any device comes, goes or changes. Returns a stop function. */
export function watchDevices(onChange: () => void): () => void {
  try {
    const { EventWatch, openDeviceEvents } = addon();
    const events = openDeviceEvents();
    const watch = new EventWatch(events, throttled(BURST_MS, onChange));
    return () => {
      watch.close();
      closeSync(events);
    };
  } catch (error) {
    log.warn(
      `Unplugging may go unnoticed: cannot listen to the kernel (${messageOf(error)}). Install UPower`,
    );
    return () => {};
  }
}

// Mains or battery, by the kernel's power supplies.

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
