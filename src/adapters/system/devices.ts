// What the kernel and udev tell of devices.
import { closeSync } from 'node:fs';
import { log } from '../../common/log.ts';
import { messageOf } from '../../common/text.ts';
import { throttled } from '../../common/timing.ts';
import { addon } from '../native/addon.ts';

/** A dock announces dozens of devices at once. */
const BURST_MS = 200;

/** Calls back when any device comes, goes or changes. Returns how to stop. */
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
