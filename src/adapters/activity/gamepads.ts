// The gamepads that are plugged in. The seat's user may read whatever udev marks as a joystick.
import { type FSWatcher, readdirSync, watch } from 'node:fs';
import { log } from '../../common/log.ts';
import { messageOf } from '../../common/text.ts';
import { gamepadInUse } from '../../core/idle/activity.ts';
import { isIgnored } from '../../core/idle/ignored-inhibitors.ts';
import { shorten } from '../screensaver/inhibitor-text.ts';
import { readAttribute } from '../system/processes.ts';
import { Gamepad } from './gamepad.ts';

const NODES = '/dev/input';
/** udev needs a moment to describe a new device and to grant access to it. */
const SETTLE_MS = 300;

/** A device that is also a keyboard is left alone. */
function isGamepad(node: string): boolean {
  const properties = readAttribute(`/run/udev/data/c${readAttribute(`/sys/class/input/${node}/dev`)}`).split(
    '\n',
  );
  return properties.includes('E:ID_INPUT_JOYSTICK=1') && !properties.includes('E:ID_INPUT_KEYBOARD=1');
}

/** The folder exists only while the machine has an input device. */
function eventNodes(): string[] {
  try {
    return readdirSync(NODES).filter((node) => node.startsWith('event'));
  } catch (error) {
    log.debug(`Cannot look for gamepads: ${messageOf(error)}`);
    return [];
  }
}

export class Gamepads {
  private readonly open = new Map<string, Gamepad>();
  private isWanted = false;
  private ignored = '';
  private plugs: FSWatcher | undefined;
  private settling: NodeJS.Timeout | undefined;

  /** `atMs` is by the monotonic clock. */
  constructor(private readonly onInput: (name: string, atMs: number) => void) {}

  /** `ignored` is `ignore_inhibitors`, without which a faulty gamepad would keep the screen unlocked for good. */
  setWanted(isWanted: boolean, ignored: string): void {
    if (isWanted === this.isWanted && ignored === this.ignored) return;
    this.isWanted = isWanted;
    this.ignored = ignored;
    this.stop();
    if (isWanted) this.start();
  }

  catchUp(): void {
    for (const gamepad of this.open.values()) gamepad.catchUp();
  }

  private start(): void {
    try {
      this.plugs = watch(NODES, { persistent: false }, () => this.scanSoon()).on('error', () => {});
    } catch (error) {
      log.debug(`Not watching for new gamepads: ${messageOf(error)}`);
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return;
    }
    this.scanSoon();
  }

  private stop(): void {
    this.plugs?.close();
    clearTimeout(this.settling);
    this.settling = undefined;
    for (const gamepad of this.open.values()) gamepad.close();
  }

  private scanSoon(): void {
    this.settling ??= setTimeout(() => {
      this.settling = undefined;
      for (const node of eventNodes()) if (!this.open.has(node) && isGamepad(node)) this.add(node);
    }, SETTLE_MS);
  }

  private add(node: string): void {
    const name = shorten(readAttribute(`/sys/class/input/${node}/device/name`)) || 'a gamepad';
    if (isIgnored(gamepadInUse(name), this.ignored)) return;
    try {
      const onInput = (atMs: number): void => this.onInput(name, atMs);
      this.open.set(node, new Gamepad(`${NODES}/${node}`, onInput, () => this.open.delete(node)));
      log.info(`Counting the gamepad ${name} as input`);
    } catch (error) {
      log.debug(`Cannot read the gamepad ${name}: ${messageOf(error)}`);
    }
  }
}
