// A tour of the daemon on the sandbox desktop. Every line reports what the screen and logind really showed.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { bootContainer } from '../test/bed/container.ts';
import { Desktop } from '../test/bed/desktop.ts';
import { CHECKOUT } from '../test/bed/host.ts';

const FOLDER = 'screenshots/demo';
const SETTINGS = { backend: 'gtklock', fallback: 'none' };
const BROKEN = 'echo "error while loading shared libraries: libgtk-3.so.0" >&2; exit 127';

async function tour(desktop: Desktop): Promise<void> {
  const { daemon, lockers, power } = desktop;
  let steps = 0;
  let logged = 0;

  async function step(name: string, title: string, act: () => Promise<unknown>): Promise<void> {
    steps += 1;
    console.log(`\n${steps}. ${title}`);
    const finding = await act();
    const lines = (await daemon.log()).split('\n').filter(Boolean);
    for (const line of lines.slice(logged)) console.log(`   log: ${line}`);
    logged = lines.length;
    if (typeof finding === 'string') console.log(`   ${finding}`);
    const file = `${FOLDER}/${steps}-${name}.png`;
    await desktop.saveScreenshot(join(CHECKOUT, file));
    console.log(
      `   screen: ${await desktop.screen()}, LockedHint: ${await desktop.lockedHint()}, saved ${file}`,
    );
  }

  await step('desktop', 'Start the daemon as a user service', () => daemon.start(SETTINGS));
  await step('lock', 'Lock with loginctl lock-session', () => desktop.lock());
  await step('password', 'Type the password', () => desktop.unlock());
  await step('idle', 'Set idle_lock_timeout = 2 and touch nothing', async () => {
    await daemon.configure({ ...SETTINGS, idle_lock_timeout: 2 });
    await desktop.waitForLock();
    await daemon.configure({ ...SETTINGS, idle_lock_timeout: 0 });
    await daemon.waitForStatus((status) => status.idle_timeout === 0);
  });
  await step('crash', 'Crash the locker with SIGSEGV', async () => {
    const watcher = await desktop.watch();
    const crashed = await lockers.only();
    await desktop.kill(crashed, 'SEGV');
    const next = await lockers.only(undefined, crashed);
    await daemon.waitForState('locked');
    await desktop.waitForLock();
    const exposures = await watcher.stop();
    if (exposures > 0) throw new Error(`The desktop showed in ${exposures} frames`);
    return `process ${next} replaced ${crashed}; frames that showed the desktop: ${exposures}`;
  });
  await step('unlocked', 'Type the password', () => desktop.unlock());
  await step('suspend', 'Suspend and wake (only the container sleeps)', async () => {
    const { screen, delayMs } = await power.suspend();
    if (screen === 'desktop') throw new Error('The desktop showed at the moment of sleep');
    await desktop.waitForLock();
    return `sleep was held for ${delayMs} ms; screen at the moment of sleep: ${screen}`;
  });
  await step('awake', 'Type the password', () => desktop.unlock());
  await step('shield', 'Break the locker, then lock', async () => {
    await lockers.wrap('gtklock', BROKEN);
    await desktop.root(`loginctl lock-session ${desktop.sessionId}`);
    await daemon.waitForLog(/No locker is running/);
    await desktop.waitForScreen('shield');
  });
  await step('repaired', 'Repair it, press a key and type the password', async () => {
    await lockers.unwrap('gtklock');
    await desktop.press('space');
    await daemon.waitForState('locked');
    await desktop.unlock();
  });
  await step('builtin', 'Break it again, now with fallback = builtin, and lock', async () => {
    await lockers.wrap('gtklock', BROKEN);
    await daemon.configure({ ...SETTINGS, fallback: 'builtin' });
    await daemon.waitForLog(/fallback: builtin/);
    await desktop.root(`loginctl lock-session ${desktop.sessionId}`);
    await daemon.waitForStatus(({ state, locker }) => state === 'locked' && locker === 'builtin');
    await desktop.waitForLock();
  });
  await step('back', 'Type the password', () => desktop.unlock());
}

rmSync(join(CHECKOUT, FOLDER), { recursive: true, force: true });
const machine = await bootContainer();
const desktop = await Desktop.start(machine);
try {
  await tour(desktop);
  console.log(`\nDone. The screenshots are in ${join(CHECKOUT, FOLDER)}.`);
  console.log('On a Wayland desktop, npm start runs the daemon there; the README shows how to install it.');
} catch (error) {
  console.error(
    `\nThe demo failed: ${(error as Error).message}\nThe daemon's log:\n${await desktop.daemon.log()}`,
  );
  process.exitCode = 1;
} finally {
  await machine.stop();
}
