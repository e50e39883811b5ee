// One QEMU process: a machine with a display, a keyboard, virtual terminals and a real suspend.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deflateSync, inflateSync } from 'node:zlib';
import { CHECKOUT, type ExecOptions, onHost } from './host.ts';
import { Channel } from './vm-channel.ts';
import type { Image } from './vm-image.ts';
import { MachineEnded, patience } from './wait.ts';

export interface Hardware {
  width: number;
  height: number;
  /** An emulated machine's clock counts instructions, so that no slowness of the host trips a deadline in it. */
  countingClock: boolean;
}

/** A wake wipes the start of this memory. With enough of it, the console's buffer stays there and no desktop's does. */
const VIDEO_MEMORY_MB = 256;

const ACCELERATORS = {
  kvm: { options: '-accel kvm -cpu host -smp 2', bootMs: 60_000 },
  // Emulating newer vector instructions is slower than doing without them.
  // With two emulated processors, the timer of one now and then stops for good during a wake from S3.
  tcg: { options: '-accel tcg -cpu Nehalem -smp 1', bootMs: 600_000 },
};

const COUNTING_CLOCK = '-icount shift=0,sleep=on -rtc clock=vm'.split(' ');

const KERNEL_OPTIONS = [
  'root=/dev/vda rw console=ttyS0 quiet fsck.mode=skip',
  // A crash of the kernel ends QEMU, and with it the test.
  'oops=panic panic=-1',
  // Unused hardware, whose drivers are slow to start and to wake.
  'module_blacklist=psmouse,ata_piix,ata_generic,floppy,pcspkr,vga16fb,i2c_piix4',
  'mitigations=off apparmor=0 audit=0 cryptomgr.notests no_timer_check init_on_alloc=0',
  // With fixed addresses, the emulator translates a library once and not for every process.
  'norandmaps',
  ...['timers.target', 'serial-getty@ttyS0.service', 'e2scrub_reap.service'].map(
    (unit) => `systemd.mask=${unit}`,
  ),
];

/**
 * The tree's QEMU, on the tree's libraries. Debian 12's QEMU 7.2 now and then garbles the processor's flags
 * during a wake from S3, and the kernel crashes.
 */
function emulatorIn(tree: string): string[] {
  const libraries = join(tree, 'usr/lib/x86_64-linux-gnu');
  return [
    ...['env', `QEMU_MODULE_DIR=${libraries}/qemu`],
    ...[`${libraries}/ld-linux-x86-64.so.2`, '--library-path', libraries],
    join(tree, 'usr/bin/qemu-system-x86_64'),
    ...['qemu', 'seabios'].flatMap((firmware) => ['-L', join(tree, 'usr/share', firmware)]),
  ];
}

function consoleIn(folder: string): string {
  return existsSync(`${folder}/console`) ? readFileSync(`${folder}/console`, 'utf8').slice(-8000) : '';
}

function argumentsFor(image: Image, { width, height }: Hardware, folder: string): string[] {
  const devices = `-m 3072 -nodefaults -display none -no-reboot
    -device VGA,vgamem_mb=${VIDEO_MEMORY_MB},xres=${width},yres=${height} -usb -device usb-tablet
    -chardev socket,id=monitor,fd=3 -mon monitor,mode=control
    -chardev socket,id=agent,fd=4 -device virtio-serial -device virtserialport,chardev=agent,name=agent`;
  return [
    ...devices.split(/\s+/),
    ...['-serial', `file:${folder}/console`],
    ...['-kernel', image.kernel, '-initrd', image.initrd],
    ...['-append', KERNEL_OPTIONS.join(' ')],
    ...['-drive', `file=${image.disk},format=raw,if=virtio,snapshot=on`],
    ...['-drive', `file=${folder}/guest.tar,format=raw,if=virtio,readonly=on`],
  ];
}

/** Some hosts offer /dev/kvm without hardware support, and an ordinary guest cannot run there. */
function offersKvm(): boolean {
  return existsSync('/dev/kvm') && /\b(vmx|svm)\b/.test(readFileSync('/proc/cpuinfo', 'utf8'));
}

export class Qemu {
  private readonly monitor: Channel;
  private readonly agent: Channel;
  private readonly ended: Promise<unknown>;
  private dumps = 0;

  private constructor(
    private readonly child: ChildProcess,
    private readonly folder: string,
  ) {
    this.monitor = new Channel(child.stdio[3] as Socket, () => consoleIn(folder));
    this.agent = new Channel(child.stdio[4] as Socket, () => consoleIn(folder));
    this.ended = once(child, 'exit');
    child.unref();
    process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  }

  static async boot(image: Image, hardware: Hardware): Promise<Qemu> {
    if (!offersKvm()) return Qemu.bootWith('tcg', image, hardware);
    return Qemu.bootWith('kvm', image, hardware).catch((error) => {
      console.error(`KVM does not work here, so the machine is emulated. ${error.message}`);
      return Qemu.bootWith('tcg', image, hardware);
    });
  }

  private static async bootWith(
    accelerator: keyof typeof ACCELERATORS,
    image: Image,
    hardware: Hardware,
  ): Promise<Qemu> {
    const { options, bootMs } = ACCELERATORS[accelerator];
    const folder = mkdtempSync(join(tmpdir(), 'screenlock-vm-'));
    const pack = ['-c', '-f', `${folder}/guest.tar`, '--transform=s/^vm-guest/bed/', '--mode=a+rX'];
    await onHost(['tar', '-C', join(CHECKOUT, 'test/bed'), ...pack, 'vm-guest']);
    // The signal on our death leaves no machine behind a runner that was killed.
    const command = ['--pdeathsig=KILL', ...emulatorIn(image.tree), ...options.split(' ')];
    if (accelerator === 'tcg' && hardware.countingClock) command.push(...COUNTING_CLOCK);
    const child = spawn('setpriv', [...command, ...argumentsFor(image, hardware, folder)], {
      stdio: ['ignore', 'ignore', 'inherit', 'pipe', 'pipe'],
    });
    const qemu = new Qemu(child, folder);
    try {
      await Promise.all([
        qemu.command('qmp_capabilities'),
        qemu.agent.reply(0, 'the machine to boot', bootMs),
      ]);
      return qemu;
    } catch (error) {
      const said = error instanceof MachineEnded ? '' : consoleIn(folder);
      await qemu.stop();
      throw new Error(`${error}\n${said}`);
    }
  }

  /** A command of QEMU's machine protocol. */
  async command(execute: string, args: object = {}) {
    const reply = await this.monitor.request({ execute, arguments: args }, patience.ms);
    if (reply.error) throw new Error(`QEMU refused ${execute}: ${reply.error.desc}`);
    return reply.return;
  }

  async exec(script: string, { input, timeout = 2 * patience.ms }: ExecOptions = {}) {
    const reply = await this.agent.request(
      { script, input: deflateSync(input ?? '').toString('base64') },
      timeout,
    );
    const unpack = (text: string) => inflateSync(Buffer.from(text, 'base64'));
    const bytes = unpack(reply.stdout);
    return {
      code: reply.code as number,
      bytes,
      stdout: bytes.toString(),
      stderr: unpack(reply.stderr).toString(),
    };
  }

  /** What the display shows. */
  async dump(format: 'ppm' | 'png' = 'ppm'): Promise<Buffer> {
    this.dumps += 1;
    const filename = join(this.folder, `dump-${this.dumps}`);
    await this.command('screendump', { filename, format });
    const bytes = readFileSync(filename);
    rmSync(filename);
    return bytes;
  }

  async stop(): Promise<void> {
    this.child.ref();
    this.child.kill('SIGKILL');
    await this.ended;
    rmSync(this.folder, { recursive: true, force: true });
  }
}
