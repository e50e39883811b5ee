// A grace period or a fade belongs to one idle lock. lenient-locker.py plays swaylock's forks; hyprlock is real.
import type { Config } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { delay, expect, test, waitFor } from '../../bed/fixture.ts';
import { PASSWORD } from '../../bed/machine.ts';
import { killDaemonForGood, waitForProblem } from '../support/daemon-faults.ts';
import type { Diary } from '../support/diary.ts';
import { configureHyprlock, requireHyprlock } from '../support/hyprlock.ts';
import { lockIdly, startPaused } from '../support/idle-lock.ts';
import { ESCAPE, Keyboard } from '../support/keyboard.ts';
import { sleepCovered } from '../support/sleep-faults.ts';
import { nextPrompt } from '../support/vigil.ts';
import { copyWaylandScript } from '../support/wayland-scripts.ts';

/** No test outlasts it, however slow the machine is. */
const GRACE = '--grace 600';
const PLUGIN = '/usr/local/sbin/swaylock-plugin';
/** A locker that lets a key in has done so by then. */
const KEY_MS = 300;

class Scene {
  private constructor(
    readonly desktop: Desktop,
    readonly diary: Diary,
    private readonly keyboard: Keyboard,
  ) {}

  /** Installs the stand-in under these names. */
  static async start(desktop: Desktop, names: string[], settings: Config): Promise<Scene> {
    const script = await copyWaylandScript(desktop, 'lenient-locker.py');
    for (const name of names) await desktop.root(`cp ${script} /usr/local/sbin/${name}`);
    const diary = await startPaused(desktop, settings);
    return new Scene(desktop, diary, await Keyboard.plugIn(desktop));
  }

  /** Gives the pid of the locker that draws. */
  async lockIdly(): Promise<number> {
    await lockIdly(this.desktop);
    return this.drawer();
  }

  async drawers(): Promise<number[]> {
    const { stdout } = await this.desktop.run(`pgrep -f '^(/usr/bin/swaylock|(/usr/bin/)?hyprlock)'`);
    return stdout.split('\n').filter(Boolean).map(Number);
  }

  private async drawer(): Promise<number> {
    return waitFor('a locker that draws', async () => (await this.drawers())[0]);
  }

  async waitForEndOf(pid: number): Promise<void> {
    await waitFor('the locker to be ended', async () => !(await this.drawers()).includes(pid));
  }

  async expectKeyOpens(): Promise<void> {
    await this.desktop.waitForScreen('prompt');
    await this.keyboard.type('a');
    await this.desktop.waitForScreen('desktop');
    await this.desktop.daemon.waitForState('unlocked');
  }

  /** A key leaves the screen locked, and the password opens it. */
  async expectPasswordNeeded(hasDaemon = true): Promise<void> {
    const { desktop, keyboard } = this;
    if (hasDaemon) await desktop.daemon.waitForState('locked');
    await desktop.waitForScreen('prompt');
    await keyboard.type('a');
    await delay(KEY_MS);
    expect(await desktop.screen()).toBe('prompt');
    await keyboard.type(`${ESCAPE}${PASSWORD}\n`);
    await desktop.waitForScreen('desktop');
    if (hasDaemon) await desktop.daemon.waitForState('unlocked');
  }

  /** An idle lock, and then `cause`, which must end its grace period without showing the desktop. */
  async expectGraceEndedBy(cause: (locker: number) => Promise<unknown>): Promise<void> {
    const locker = await this.lockIdly();
    await this.desktop.waitForScreen('prompt');
    const watcher = await this.desktop.watch();
    await cause(locker);
    await this.waitForEndOf(locker);
    await this.desktop.daemon.waitForState('locked');
    expect(await watcher.stop()).toBe(0);
    await this.expectPasswordNeeded();
  }
}

test("swaylock-effects' grace period ends at a sleep, a Lock and a switch of session", async ({
  desktop,
}) => {
  const other = await desktop.addSession();
  await desktop.activate();
  const scene = await Scene.start(desktop, ['swaylock'], { backend_args_idle: GRACE });
  const leaveAndReturn = async (locker: number) => {
    await desktop.activate(other);
    await scene.waitForEndOf(locker);
    await desktop.activate();
  };
  await scene.lockIdly();
  await scene.expectKeyOpens();
  await scene.expectGraceEndedBy(() => sleepCovered(desktop));
  await scene.expectGraceEndedBy(() => desktop.requestLock());
  await scene.expectGraceEndedBy(leaveAndReturn);

  await scene.diary.change({ lock_on_sleep: false, lock_on_inactive: false });
  await scene.expectGraceEndedBy(() => desktop.power.suspend());
  expect(await scene.diary.count('lock')).toBe(5);
  expect(await desktop.daemon.complaints()).toBe('');
});

test('a locker whose grace period is over is left alone', async ({ desktop }) => {
  const scene = await Scene.start(desktop, ['swaylock'], { backend_args_idle: '--grace 0.1' });
  const locker = await scene.lockIdly();
  await waitFor(
    'the state to say that it is over',
    () => desktop.user('cat $XDG_RUNTIME_DIR/wayland-screenlock-proxy/*.json'),
    (state) => state.includes('"graceOver":true'),
  );
  await desktop.daemon.restart();
  await sleepCovered(desktop, () => desktop.requestLock());
  expect(await scene.drawers()).toContain(locker);
  await scene.expectPasswordNeeded();
});

test('a fade from a picture of the desktop is covered before sleep', async ({ desktop }) => {
  const scene = await Scene.start(desktop, ['swaylock'], { backend_args: '--screenshots --fade-in 600' });
  await scene.lockIdly();
  expect(await desktop.screen()).toBe('desktop');
  await sleepCovered(desktop);
  await scene.expectPasswordNeeded();
});

test("swaylock-plugin's grace period ends with its death, wherever it is set", async ({ desktop }) => {
  const scene = await Scene.start(desktop, ['swaylock-plugin'], {});
  await desktop.write('own.config', 'grace=600\n');
  const ways: [command: string, args: string, config: string][] = [
    ['swaylock-plugin', '--gra=600', ''],
    [PLUGIN, '', 'grace=600'],
    ['sh', `-c 'swaylock-plugin ${GRACE}'`, ''],
    ['sh', "-c 'swaylock-plugin'", 'grace=600'],
    ['sh', "-c 'swaylock-plugin -C own.config'", ''],
  ];
  for (const [backend_command, backend_args, config] of ways) {
    await desktop.write('.config/swaylock/config', config);
    await scene.diary.change({ backend: 'custom', backend_command, backend_args });
    await scene.expectGraceEndedBy((locker) => desktop.kill(locker));
    const starts = await desktop.root('cat /run/bed/lenient && rm /run/bed/lenient');
    expect(starts, `${backend_command} ${backend_args}`).toBe('idle 600\nrecovered 0');
  }
});

test('a script that keeps its grace period gives way to the fallback', async ({ desktop }) => {
  await desktop.write('lock.sh', `#!/bin/sh\n${PLUGIN} ${GRACE}\n`, '755');
  const scene = await Scene.start(desktop, ['swaylock-plugin'], {
    backend: 'custom',
    backend_command: '~/lock.sh',
  });
  await scene.lockIdly();
  await scene.expectKeyOpens();
  await scene.expectGraceEndedBy(async (locker) => {
    await desktop.kill(locker);
    await nextPrompt(desktop, 'builtin');
  });
  await waitForProblem(desktop, /lock\.sh keeps a grace period/);
  await sleepCovered(desktop);
  await scene.expectPasswordNeeded();
});

test("a script's locker that we do not know is not trusted across a sleep", async ({ desktop }) => {
  // Its grace period is in a config of its own, and none of its processes has a name that we know.
  await desktop.write('own.config', 'grace=600\n');
  await desktop.write('lock.sh', '#!/bin/sh\notherlock -C own.config\n', '755');
  const scene = await Scene.start(desktop, ['otherlock'], {
    backend: 'custom',
    backend_command: '~/lock.sh',
  });
  await desktop.root(`cp /usr/bin/swaylock /run/bed/otherdraw &&
    sed -i s,/usr/bin/swaylock,/run/bed/otherdraw, /usr/local/sbin/otherlock`);
  await desktop.lock();
  await scene.expectKeyOpens();
  await sleepCovered(desktop);
  await nextPrompt(desktop, 'builtin');
  await scene.expectPasswordNeeded();
});

test("hyprlock's grace period ends at a Lock and a sleep, also from a script", async ({ desktop, skip }) => {
  await requireHyprlock(desktop, skip);
  await configureHyprlock(desktop);
  await desktop.write('lock.sh', '#!/bin/sh\n/usr/bin/hyprlock -g 600\n', '755');
  const scene = await Scene.start(desktop, [], { backend: 'hyprlock', backend_args: GRACE });
  await scene.lockIdly();
  await scene.expectKeyOpens();
  await scene.expectGraceEndedBy(() => desktop.requestLock());
  await scene.diary.change({ backend_args: '', backend_command: '~/lock.sh' });
  await scene.expectGraceEndedBy(() => sleepCovered(desktop));
});

test.for(['Lock', 'sleep'])('with no daemon, a %s still ends a grace period', async (cause, { desktop }) => {
  const scene = await Scene.start(desktop, ['swaylock'], { backend_args_idle: GRACE });
  const locker = await scene.lockIdly();
  await desktop.waitForScreen('prompt');
  await killDaemonForGood(desktop);
  if (cause === 'Lock') await desktop.requestLock();
  else await desktop.power.request();
  if (cause === 'sleep') {
    await desktop.power.asleep();
    expect(await desktop.root(`test -e /proc/${locker} && echo lives || true`)).toBe('');
    await desktop.power.wake();
  }
  await desktop.lockers.only('builtin');
  await scene.waitForEndOf(locker);
  await scene.expectPasswordNeeded(false);
});
