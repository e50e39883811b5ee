import type { Desktop } from '../../bed/desktop.ts';
import type { Job } from '../../bed/shell.ts';
import { copyWaylandScript } from './wayland-scripts.ts';

/** Keys go by what they say on a US keyboard, whatever the layout. These rows start at those kernel codes. */
const ROWS = { 1: '\x1b1234567890-=\b\tqwertyuiop[]\n', 30: "asdfghjkl;'`", 43: '\\zxcvbnm,./', 57: ' ' };
const CODES = new Map(
  Object.entries(ROWS).flatMap(([first, keys]) => [...keys].map((key, at) => [key, Number(first) + at])),
);

export const ESCAPE = '\x1b';
export const MODIFIER = { shift: 1, capsLock: 2, control: 4, logo: 64, altGr: 128 };

function codeOf(key: string): number {
  const code = CODES.get(key);
  if (code === undefined) throw new Error(`No key says ${key}`);
  return code;
}

let keyboards = 0;

export class Keyboard {
  private locks = '0,0';

  private constructor(
    private readonly desktop: Desktop,
    private readonly fifo: string,
    private readonly job: Job,
  ) {}

  /** `symbols` are XKB's, such as `us+de:2`. */
  static async plugIn(desktop: Desktop, symbols = 'us', seat = 'seat0'): Promise<Keyboard> {
    keyboards += 1;
    const fifo = `/run/bed/keyboard-${keyboards}`;
    const script = await copyWaylandScript(desktop, 'keyboard.py');
    const job = await desktop.spawn(`${script} ${fifo} ${seat} 'pc+${symbols}'`);
    await job.waitForOutput(/plugged in/);
    return new Keyboard(desktop, fifo, job);
  }

  /** keyboard.py explains the orders. */
  async send(orders: string[]): Promise<void> {
    await this.desktop.user(`cat >${this.fifo}`, { as: 'ssh', input: `${orders.join(' ')}\n` });
  }

  type(keys: string, modifiers = 0): Promise<void> {
    const strokes = [...keys].map(codeOf).flatMap((code) => [`+${code}`, `-${code}`]);
    return this.send([`=${modifiers},${this.locks}`, ...strokes, `=0,${this.locks}`]);
  }

  /** With this time between two keys. */
  typeSlowly(keys: string, gapMs: number): Promise<void> {
    return this.send([...keys].map(codeOf).flatMap((code) => [`+${code}`, `-${code}`, `~${gapMs}`]));
  }

  hold(key: string): Promise<void> {
    return this.send([`+${codeOf(key)}`]);
  }

  release(key: string): Promise<void> {
    return this.send([`-${codeOf(key)}`]);
  }

  set({ capsLock = false, layout = 0 }): Promise<void> {
    this.locks = `${capsLock ? MODIFIER.capsLock : 0},${layout}`;
    return this.type('');
  }

  async unplug(): Promise<void> {
    await this.job.kill();
    await this.job.wait();
  }
}
