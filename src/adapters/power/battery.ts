// Mains or battery: from UPower, or else from the kernel.
import { closeSync } from 'node:fs';
import { log } from '../../common/log.ts';
import { messageOf } from '../../common/text.ts';
import { throttled } from '../../common/timing.ts';
import { type Bus, DBUS, type Target } from '../bus/client.ts';
import { addon } from '../native/addon.ts';
import { hasBattery, isOnBattery } from './supplies.ts';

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

/** A dock announces dozens of devices at once. */
const BURST_MS = 200;

/** Calls back when any device comes, goes or changes. Returns a stop function. */
function watchDevices(onChange: () => void): () => void {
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
