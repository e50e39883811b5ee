// A chosen locker that never gets as far as a prompt.
import type { Config } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test } from '../../bed/fixture.ts';
import { configureHyprlock, requireHyprlock } from '../support/hyprlock.ts';
import { msUntilLocked } from '../support/lock-timing.ts';
import { MISBEHAVE } from '../support/locker-faults.ts';
import { nextPrompt, Vigil } from '../support/vigil.ts';

/** Each try is followed by a pause, and a prompt is due within 3 s. */
const MOST_TRIES = 2;

interface Failure {
  /** What the locker itself, or the system, says about it. */
  error(backend: string): RegExp;
  settings?: Config;
  cause?(desktop: Desktop, backend: string): Promise<unknown>;
  repair(desktop: Desktop, backend: string): Promise<unknown>;
}

const MISSING: Failure = {
  error: (backend) => new RegExp(`${backend}.*(not installed|not found|No such file|Permission denied)`),
  cause: (desktop, backend) => desktop.lockers.remove(backend),
  repair: (desktop, backend) => desktop.root(`chmod +x /usr/bin/${backend}`),
};

const BAD_OPTION: Failure = {
  error: () => /(unrecognized|Unknown) option '?--sparkle/,
  settings: { backend_args: '--sparkle' },
  repair: async (desktop, backend) => {
    await desktop.daemon.configure({ backend, idle_lock_timeout: 3600 });
    await desktop.daemon.waitForStatus((status) => status.idle_timeout === 3600);
  },
};

const CRASH: Failure = {
  error: () => /SIGSEGV.*about to fall over/,
  cause: (desktop, backend) => desktop.lockers.wrap(backend, 'echo about to fall over >&2; kill -SEGV $$'),
  repair: (desktop, backend) => desktop.lockers.unwrap(backend),
};

// swaylock and gtklock only warn about a broken config. hyprlock gives up.
const BROKEN_CONFIG: Failure = {
  error: () => /Could not find config/,
  cause: (desktop) => desktop.user('mkdir -p .config/hypr && ln -s gone.conf .config/hypr/hyprlock.conf'),
  repair: async (desktop) => {
    await desktop.user('rm .config/hypr/hyprlock.conf');
    await configureHyprlock(desktop);
  },
};

test.for([
  ['swaylock', 'is missing', 'gtklock', MISSING],
  ['swaylock', 'is given a bad option', 'gtklock', BAD_OPTION],
  ['gtklock', 'is given a bad option', 'swaylock', BAD_OPTION],
  ['swaylock', 'crashes at start', 'gtklock', CRASH],
  ['hyprlock', 'has a broken config', 'swaylock', BROKEN_CONFIG],
] as const)(
  '%s %s: %s steps in for this lock only',
  async ([backend, , fallback, failure], { desktop, skip, annotate }) => {
    if (backend === 'hyprlock') await requireHyprlock(desktop, skip);
    await failure.cause?.(desktop, backend);
    await desktop.daemon.start({ backend, fallback, ...failure.settings });
    const vigil = await Vigil.overLock(desktop);
    await nextPrompt(desktop, fallback);
    expect((await desktop.daemon.status()).locker).toBe(fallback);
    await desktop.daemon.waitForLog(failure.error(backend));
    const failures = (await desktop.daemon.log()).split(new RegExp(`${backend} (?:exited|died)`)).length - 1;
    expect(failures).toBeLessThanOrEqual(MOST_TRIES);
    await vigil.endWithPassword();

    await failure.repair(desktop, backend);
    const repaired = await Vigil.overLock(desktop);
    await nextPrompt(desktop, backend);
    await repaired.endWithPassword();

    const [withFallback] = await msUntilLocked(desktop, /Locking \(request\)/);
    await annotate(`A prompt after ${withFallback?.toFixed()} ms`);
  },
);

test('a locker that fails just after confirming is given up too', async ({ desktop }) => {
  const confirmThenFail = `
    { $REAL --ready-fd 1 & echo $! >/run/bed/locker.pid; } | read _
    echo lost my marbles >&2
    kill -KILL $(cat /run/bed/locker.pid)
    exit 1`;
  await desktop.lockers.wrap('swaylock', confirmThenFail);
  await desktop.daemon.start({ backend: 'swaylock', fallback: 'gtklock' });
  const vigil = await Vigil.overLock(desktop);
  await nextPrompt(desktop, 'gtklock');
  await desktop.daemon.waitForLog(/lost my marbles/);
  await vigil.endWithPassword();
});

test('a locker that hangs before confirming is replaced, and the screen is covered meanwhile', async ({
  desktop,
}) => {
  await desktop.lockers.wrap('swaylock', MISBEHAVE.hang);
  await desktop.daemon.start({ backend: 'swaylock', fallback: 'gtklock' });
  const vigil = await Vigil.overLock(desktop);
  await desktop.waitForLockedHint(true);
  await nextPrompt(desktop, 'gtklock');
  expect(await desktop.pids('sleep')).toEqual([]);
  expect(await desktop.lockers.starts('swaylock')).toHaveLength(1);
  await desktop.daemon.waitForLog(/swaylock did not lock in time/);
  await vigil.endWithPassword();
});

// labwc blanks only 100 ms after the first lock, so a shield that left too soon would bare the desktop.
test('on labwc a locker that takes five seconds to start is waited for', async ({ start }) => {
  const desktop = await start({ compositor: 'labwc' });
  await desktop.lockers.wrap('swaylock', 'sleep 5');
  await desktop.daemon.start({ backend: 'swaylock' });
  const vigil = await Vigil.overLock(desktop);
  await desktop.daemon.waitForState('locked');
  await nextPrompt(desktop, 'swaylock');
  await vigil.endWithPassword();
  expect(await desktop.lockers.starts('swaylock')).toHaveLength(1);
});
