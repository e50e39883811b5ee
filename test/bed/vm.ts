// The virtual machine as the shared harness sees it, and what only a person in front of it can do.
import { type ExecOptions, outputOf } from './host.ts';
import { type Machine, prepare } from './machine.ts';
import { classify, hasDesktopPixel, parsePpm, type Screen } from './screen.ts';
import { vmImage } from './vm-image.ts';
import { type Hardware, Qemu } from './vm-qemu.ts';
import { delay, waitFor } from './wait.ts';

/** The virtual terminal of the bed's own logins. */
export const DESKTOP_VT = 7;

const FILM_PAUSE_MS = 60;
const IDLE_COLUMN = 3;

export class Vm implements Machine {
  readonly sessionOptions = [
    `--property=TTYPath=/dev/tty${DESKTOP_VT}`,
    `--property=ExecStartPre=+/usr/bin/chvt ${DESKTOP_VT}`,
    `--setenv=XDG_VTNR=${DESKTOP_VT}`,
    // sway takes the first; Wayfire knows only OpenGL.
    '--setenv=WLR_RENDERER=pixman',
    '--setenv=WLR_RENDERER_ALLOW_SOFTWARE=1',
    // With threads, software OpenGL is still drawing a frame when the display already shows it.
    '--setenv=LP_NUM_THREADS=0',
    '--setenv=MESA_SHADER_CACHE_DIR=/var/tmp/shaders',
  ];

  readonly console = {
    capture: () => this.qemu.dump(),
    type: (text: string) => this.press(...text, 'ret'),
  };

  private constructor(
    readonly qemu: Qemu,
    private readonly hardware: Hardware,
  ) {}

  static async boot(hardware: Hardware): Promise<Vm> {
    const vm = new Vm(await Qemu.boot(await vmImage(), hardware), hardware);
    try {
      await prepare(vm);
      return vm;
    } catch (error) {
      await vm.stop();
      throw error;
    }
  }

  exec(script: string, options?: ExecOptions) {
    return this.qemu.exec(script, options);
  }

  stop(): Promise<void> {
    return this.qemu.stop();
  }

  /** Presses keys in turn, by QEMU's names. `meta_l+l` is a chord. */
  async press(...chords: string[]): Promise<void> {
    for (const chord of chords) {
      const keys = chord.split('+');
      const event = (down: boolean) => (data: string) => ({
        type: 'key',
        data: { down, key: { type: 'qcode', data } },
      });
      // Down and up arrive together, so that a slow guest cannot take a press for a held key.
      const events = [...keys.map(event(true)), ...keys.toReversed().map(event(false))];
      await this.send(events);
    }
  }

  /** The emulated devices hold only a few events, so the guest must have run before it gets more. */
  private async send(events: object[]): Promise<void> {
    await this.qemu.command('input-send-event', { events });
    await this.exec('sleep 0.05');
  }

  async point(x: number, y: number): Promise<void> {
    const along = (axis: string, share: number) => ({
      type: 'abs',
      data: { axis, value: Math.round(share * 0x7fff) },
    });
    await this.send([along('x', x / this.hardware.width), along('y', y / this.hardware.height)]);
  }

  async click(x: number, y: number): Promise<void> {
    await this.point(x, y);
    for (const down of [true, false]) await this.send([{ type: 'btn', data: { button: 'left', down } }]);
  }

  /** Waits until the machine has nothing to do, which is when a program that was starting takes keys. */
  async settle(): Promise<void> {
    const busyShare = async () => {
      const { stdout } = await this.exec('head -1 /proc/stat; sleep 2; head -1 /proc/stat');
      const [before = [], after = []] = stdout.split('\n').map((line) => line.split(/ +/).slice(1, 8));
      const spent = after.map((ticks, column) => Number(ticks) - Number(before[column]));
      return 1 - (spent[IDLE_COLUMN] ?? 0) / spent.reduce((sum, ticks) => sum + ticks);
    };
    await waitFor('the machine to be idle', busyShare, (share) => share < 0.2);
  }

  async activeVt(): Promise<number> {
    const script = 'cat /sys/class/tty/tty0/active';
    return Number(outputOf(script, await this.exec(script)).slice('tty'.length));
  }

  /** Asks logind to suspend, waits until the machine is in S3, and gives the last thing that the display showed. */
  async suspend(): Promise<Screen> {
    outputOf('systemctl suspend', await this.exec('systemctl suspend'));
    await waitFor('the sleep hook', async () => (await this.exec('[ -e /run/falling-asleep ]')).code === 0);
    const last = await this.look();
    // The machine may be asleep before it has answered.
    this.exec('rm /run/falling-asleep', { timeout: 1 }).catch(() => {});
    await this.waitUntilAsleep();
    return last;
  }

  async waitUntilAsleep(): Promise<void> {
    const status = async () => (await this.qemu.command('query-status')).status;
    await waitFor('the machine to sleep', status, (now) => now === 'suspended');
  }

  /** Turns the hardware clock of the sleeping machine a year ahead, so that it wakes from a very long sleep. */
  async skipYear(): Promise<void> {
    const monitor = (line: string) => this.qemu.command('human-monitor-command', { 'command-line': line });
    await monitor('o/b 0x70 9');
    // The register holds the year's two digits as two hexadecimal ones.
    const year = Number(/0x(\d\d)\s*$/.exec(await monitor('i/b 0x71'))?.[1]);
    await monitor(`o/b 0x71 0x${year + 1}`);
  }

  async wake(): Promise<void> {
    await this.qemu.command('system_wakeup');
    const job = () => this.exec('systemctl is-active systemd-suspend', { timeout: 3000 });
    await waitFor('the machine to wake', job, ({ stdout }) => stdout === 'inactive\n');
  }

  private async look(): Promise<Screen> {
    const { rgb } = parsePpm(await this.qemu.dump());
    return hasDesktopPixel(rgb) ? 'desktop' : classify(rgb);
  }

  /** Dumps the display over and over during `action`, and gives what it showed, in order and without repeats. */
  async film(action: () => Promise<unknown>): Promise<Screen[]> {
    const seen: Screen[] = [];
    const look = async () => {
      const screen = await this.look();
      if (screen !== seen.at(-1)) seen.push(screen);
    };
    await look();
    let running = true;
    const camera = async () => {
      while (running) await delay(FILM_PAUSE_MS).then(look);
    };
    const acted = action().finally(() => {
      running = false;
    });
    await Promise.all([camera(), acted]);
    await look();
    return seen;
  }
}
