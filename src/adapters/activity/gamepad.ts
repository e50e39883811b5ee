// One gamepad, opened twice. The kernel queues all input on one descriptor, with times, and the other wakes the
// daemon. The second can be muted during a game, or for a drifting stick, without losing any input.
import { close } from 'node:fs';
import { afterPadEvent, forgetDrift, type Pad } from '../../core/idle/gamepad.ts';
import { addon, type EventWatch } from '../native/addon.ts';

/** The codes from BTN_MISC on. Those below are a keyboard's keys, which the kernel is told never to send. */
const BUTTONS = Array.from({ length: 0x200 }, (_, at) => 0x100 + at);
/** From here on, axes are sensors and touchpads. */
const ABS_MISC = 0x28;
/** However fast the game, it wakes the daemon no more often than this. */
const MUTE_MS = 1000;

export class Gamepad {
  private readonly descriptors: number[] = [];
  private readonly queue: number;
  private readonly alarm: number;
  private readonly watch: EventWatch;
  private pad: Pad;
  private mute: NodeJS.Timeout | undefined;
  private isClosed = false;

  /** Throws if the device cannot be read. */
  constructor(
    path: string,
    private readonly onInput: (atMs: number) => void,
    private readonly onClosed: () => void,
  ) {
    const { EventWatch, inputAxes, openInputDevice, selectInput } = addon();
    const open = (): number => {
      const descriptor = openInputDevice(path);
      this.descriptors.push(descriptor);
      return descriptor;
    };
    try {
      this.queue = open();
      this.alarm = open();
      this.pad = { axes: inputAxes(this.queue).filter(({ code }) => code < ABS_MISC), inputAtMs: 0 };
      for (const descriptor of this.descriptors) selectInput(descriptor, BUTTONS, this.steadyAxes());
      this.watch = new EventWatch(this.alarm, () => this.read());
    } catch (error) {
      this.release();
      throw error;
    }
  }

  /** Reports the input that came while muted. Drift is judged anew, since a steady hand looks the same. */
  catchUp(): void {
    this.read(true);
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    clearTimeout(this.mute);
    this.watch.close();
    this.release();
    this.onClosed();
  }

  /** Closing an input device blocks for tens of milliseconds, so it is done off the main thread. */
  private release(): void {
    for (const descriptor of this.descriptors) close(descriptor, () => {});
  }

  private steadyAxes(): number[] {
    return this.pad.axes.filter(({ isDrifting }) => !isDrifting).map(({ code }) => code);
  }

  private read(forgetsDrift: boolean = false): void {
    if (this.isClosed) return;
    const { readInput, selectInput } = addon();
    const before = this.pad.inputAtMs;
    try {
      this.pad = readInput(this.queue).reduce(afterPadEvent, this.pad);
      if (forgetsDrift) this.pad = { ...this.pad, axes: forgetDrift(this.pad.axes) };
      if (this.pad.inputAtMs > before) this.mute ??= setTimeout(() => this.unmute(), MUTE_MS);
      selectInput(this.alarm, this.mute ? [] : BUTTONS, this.mute ? [] : this.steadyAxes());
    } catch {
      // The gamepad was unplugged.
      this.close();
    }
    if (this.pad.inputAtMs > before) this.onInput(this.pad.inputAtMs);
  }

  private unmute(): void {
    this.mute = undefined;
    this.read();
  }
}
