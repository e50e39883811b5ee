// One user's desktop on a machine: the object that tests, the demo and the benchmarks work with.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { NAME } from '../../src/common/product.ts';
import { Daemon } from './daemon.ts';
import { outputOf, quote } from './host.ts';
import { Lockers } from './lockers.ts';
import { type LoginOptions, startCompositor, startTextSession } from './login.ts';
import { type Machine, PASSWORD, USER } from './machine.ts';
import { PRODUCT } from './product.ts';
import { classify, classifyShot, type Image, parsePpm, type Screen } from './screen.ts';
import { type RunOptions, Shell } from './shell.ts';
import { Power } from './sleep.ts';
import { waitFor } from './wait.ts';

export interface DesktopOptions extends LoginOptions {
  /** False leaves the user manager without WAYLAND_DISPLAY and graphical-session.target, as plain sway does. */
  graphicalSession?: boolean;
  /** False keeps the two commands out of PATH, for tests that install them. */
  product?: boolean;
  /** False leaves the user logged out until `login`. */
  login?: boolean;
}

/** A record of every frame drawn since `Desktop.watch`. */
export interface Watcher {
  /** What was shown, in order and without repeats. */
  seen(): Promise<Screen[]>;
  /** How many frames showed the desktop. */
  exposures(): Promise<number>;
  /** Ends the watch and gives the exposures. */
  stop(): Promise<number>;
}

export class Desktop extends Shell {
  readonly daemon: Daemon;
  readonly lockers = new Lockers(this);
  readonly power = new Power(this);

  constructor(machine: Machine, since: string) {
    super(machine);
    this.daemon = new Daemon(this, since);
  }

  /** Clears away the machine's last desktop and logs in to a new one. */
  static async start(machine: Machine, options: DesktopOptions = {}): Promise<Desktop> {
    const link = (name: string) =>
      options.product === false
        ? `rm -f /usr/local/bin/${name}`
        : `ln -sf ${PRODUCT}/dist/${name}.cjs /usr/local/bin/${name}`;
    const script = `/opt/bed/reset ${USER} && ${link(NAME)} && ${link('screenlockctl')} && date +%s.%6N`;
    const desktop = new Desktop(machine, outputOf(script, await machine.exec(script)));
    if (options.login !== false) await desktop.login(options);
    return desktop;
  }

  get sessionId(): string {
    return this.env.XDG_SESSION_ID ?? '';
  }

  async login(options: DesktopOptions = {}): Promise<void> {
    this.env = await startCompositor(this, options);
    if (options.graphicalSession !== false)
      await this.user(
        'systemctl --user import-environment WAYLAND_DISPLAY && systemctl --user start bed-session.target',
      );
    await waitFor(
      'the wallpaper or a lock',
      () => this.screen(),
      (screen) => (options.startup ? screen !== 'black' : screen === 'desktop'),
    );
  }

  /** Quits the compositor. The user manager stays, with the environment it was given. */
  async logout(): Promise<void> {
    const leader = Number(await this.sessionProperty('Leader'));
    await this.root(`kill ${leader}`);
    await waitFor(
      'the compositor to exit',
      async () => (await this.run(`kill -0 ${leader}`, { as: 'root' })).code,
    );
  }

  /** Opens another session on the seat, without switching to it, and gives its id. */
  addSession(): Promise<string> {
    return startTextSession(this);
  }

  /** Brings a session to the foreground; by default the desktop's. */
  async activate(id = this.sessionId): Promise<void> {
    await this.root(`loginctl activate ${id}`);
    await waitFor(
      `session ${id} to be active`,
      async () => (await this.sessionProperty('Active', id)) === 'yes',
    );
  }

  sessionProperty(name: string, id = this.sessionId): Promise<string> {
    return this.root(`loginctl show-session ${id} --value -p ${name}`);
  }

  async lockedHint(): Promise<boolean> {
    return (await this.sessionProperty('LockedHint')) === 'yes';
  }

  async waitForLockedHint(wanted: boolean): Promise<void> {
    await waitFor(
      `LockedHint=${wanted}`,
      () => this.lockedHint(),
      (hint) => hint === wanted,
    );
  }

  /** A Wayland client of the bed's own, which is no part of the session. */
  private get client(): RunOptions {
    return { as: 'ssh', env: { WAYLAND_DISPLAY: this.env.WAYLAND_DISPLAY } };
  }

  private async grim(output?: string): Promise<{ bytes: Buffer; stderr: string }> {
    if (this.machine.console) return { bytes: await this.machine.console.capture(), stderr: '' };
    return this.run(`timeout 20 grim -t ppm ${output ? `-o ${output}` : ''} -`, this.client);
  }

  /** All outputs together, or the named one. */
  async capture(output?: string): Promise<Image> {
    return parsePpm((await this.grim(output)).bytes);
  }

  async screen(output?: string): Promise<Screen> {
    const { bytes, stderr } = await this.grim(output);
    return classifyShot(bytes, stderr);
  }

  waitForScreen(...wanted: Screen[]): Promise<Screen> {
    return waitFor(
      `the screen to be ${wanted.join(' or ')}`,
      () => this.screen(),
      (screen) => wanted.includes(screen),
    );
  }

  /** Saves a PNG on the host. */
  async saveScreenshot(file: string): Promise<void> {
    const result = await this.run('timeout 20 grim -', this.client);
    outputOf('grim', result);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, result.bytes);
  }

  /** Starts recording every frame on every output, the present one included. */
  async watch(): Promise<Watcher> {
    const job = await this.spawn('/opt/bed/watch-frames', this.client);
    await job.waitForOutput(/./);
    const frames = async () => {
      const lines = (await job.output()).split('\n');
      if ((await job.exitCode()) === 1) throw new Error(`The screen watcher failed: ${lines.at(-1)}`);
      return lines
        .filter((line) => /^[0-9a-f]+$/.test(line))
        .map((line) => classify(Buffer.from(line, 'hex')));
    };
    const exposures = async () => (await frames()).filter((screen) => screen === 'desktop').length;
    return {
      exposures,
      seen: async () => (await frames()).filter((screen, index, all) => screen !== all[index - 1]),
      stop: async () => {
        const count = await exposures();
        await job.kill();
        return count;
      },
    };
  }

  /** Presses a key by its XKB name. The default is activity that types nothing. */
  async press(key = 'Shift_R'): Promise<void> {
    await this.user(`wtype -s 100 -k ${key}`, this.client);
  }

  /** Types a password and Return, once. */
  async typePassword(password = PASSWORD): Promise<void> {
    if (this.machine.console) return this.machine.console.type(password);
    // The keyboard exists only while wtype runs: a locker needs time to notice it, and gtklock a key after Return.
    // A second, lasting keyboard is no cure. sway would then announce each new one without a keymap, which ends swaylock.
    await this.user(`wtype -s 400 -d 10 ${quote(password)} -k Return -s 50 -k Shift_R`, this.client);
  }

  /** Waits for a prompt on the screen and for LockedHint. */
  async waitForLock(): Promise<void> {
    await this.waitForLockedHint(true);
    await this.waitForScreen('prompt');
  }

  /** `loginctl lock-session`, which does not wait for the lock. */
  async requestLock(): Promise<void> {
    await this.root(`loginctl lock-session ${this.sessionId}`);
  }

  async lock(): Promise<void> {
    await this.requestLock();
    await this.waitForLock();
  }

  /** Waits for a prompt, types the password once, and waits for the desktop and for LockedHint to clear. */
  async unlock(): Promise<void> {
    await this.waitForScreen('prompt');
    await this.typePassword();
    await this.waitForScreen('desktop');
    await this.waitForLockedHint(false);
  }
}
