// `doctor --try` with the real lockers. The frames show that nothing ever locks.
import type { Finding } from '../../../src/cli/doctor/finding.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { HOME, RUNTIME_DIR } from '../../bed/machine.ts';
import { PRODUCT } from '../../bed/product.ts';
import { expectProblems, install } from '../support/doctor.ts';
import { Vigil } from '../support/vigil.ts';
import { imitateHyprland, RELAY_DISPLAY } from '../support/wayland-scripts.ts';

async function trials(
  desktop: Desktop,
  env = {},
): Promise<{ code: number; findings: Finding[]; lines: string[] }> {
  const { code, stdout } = await desktop.run('screenlockctl doctor --try --json', { as: 'ssh', env });
  const findings = (JSON.parse(stdout).findings as Finding[]).filter(({ check }) => check === 'try');
  return { code, findings, lines: findings.map(({ level, message }) => `${level} ${message}`) };
}

function matching(...patterns: RegExp[]): unknown[] {
  return patterns.map((pattern) => expect.stringMatching(pattern));
}

/** The processes and folders of trials, and every locker. */
async function leftovers(desktop: Desktop): Promise<string> {
  const ours = await desktop.pids(
    ...['trial', 'run', 'witness', 'prompt'].map((name) => `screenlock-${name}`),
  );
  const { stdout } = await desktop.run(
    `pgrep -l -r D,R,S,T 'swaylock|gtklock'; ls ${RUNTIME_DIR} | grep trial`,
  );
  return ours.join(' ') + stdout;
}

test('each locker is started and none locks; a refused flag shows there and after a real lock', async ({
  desktop,
}) => {
  await desktop.daemon.configure({ backend: 'gtklock', backend_args: '--daemonize' });
  await install(desktop);
  const watcher = await desktop.watch();
  const sound = await trials(desktop);
  expect(sound.lines).toEqual(
    matching(
      /^ok gtklock asked for the lock after \d+ ms$/,
      /^ok gtklock without backend_args asked/,
      /^ok builtin asked/,
    ),
  );
  expect(sound.findings[0].trial).toEqual({
    locker: 'gtklock',
    outcome: 'asked',
    start_ms: expect.any(Number),
  });
  expect(await leftovers(desktop)).toBe('');

  await desktop.daemon.configure({ backend: 'swaylock', backend_args_idle: '--bogus', fallback: 'none' });
  expect(await trials(desktop)).toMatchObject({
    code: 0,
    lines: matching(
      /^ok swaylock asked/,
      /^warning A locker would fail: swaylock with backend_args_idle exited .*'--bogus'$/,
    ),
  });
  await desktop.daemon.configure({ backend: 'swaylock', backend_args: '--bogus', fallback: 'none' });
  expect(await trials(desktop)).toMatchObject({
    code: 1,
    lines: matching(
      /^warning A locker would fail: swaylock exited with code 1 .*unrecognized option/,
      /^failure .*no locker starts/,
    ),
  });
  expect(await watcher.seen()).toEqual(['desktop']);
  await watcher.stop();

  await desktop.daemon.configure({
    backend: 'swaylock',
    backend_args: '--bogus',
    fallback: 'builtin',
    on_unlock: 'exit 7',
  });
  await desktop.daemon.waitForLog(/^Locker: swaylock/);
  await desktop.lock();
  const prompt = await desktop.lockers.only('builtin');
  const vigil = await Vigil.whileLocked(desktop);
  expect((await trials(desktop)).findings.map(({ trial }) => trial?.outcome)).toEqual([
    'failed',
    'asked',
    'asked',
  ]);
  expect(await desktop.lockers.pids()).toEqual([prompt]);
  await vigil.endWithPassword();
  await expectProblems(
    desktop,
    /^warning problem: Locked with the built-in prompt instead: swaylock .*unrecognized option '--bogus'/,
    /^warning problem: .*: on_unlock .*7/,
  );
});

test('no script and no greeter is run, and nothing without the witness', async ({ desktop }) => {
  const watcher = await desktop.watch();
  await desktop.write('lock.sh', '#!/bin/sh\ntouch ran\nexec swaylock\n', '755');
  await desktop.lockers.wrap('swaylock', `export WAYLAND_DISPLAY=${desktop.env.WAYLAND_DISPLAY}`);
  await desktop.daemon.configure({ backend: 'swaylock', backend_command: '~/lock.sh', fallback: 'builtin' });
  expect((await trials(desktop)).lines).toEqual(
    matching(
      /^ok backend_command \(~\/lock\.sh\) was not tried/,
      /^ok \/usr\/local\/sbin\/swaylock was not tried: it is a script/,
      /^ok \/usr\/bin\/swaylock without backend_command asked/,
      /^ok builtin asked/,
    ),
  );
  await desktop.daemon.configure({ backend: 'gdm', fallback: 'none' });
  expect((await trials(desktop)).lines).toEqual(matching(/^ok gdm was not tried/));

  await desktop.daemon.configure({ backend: 'builtin', fallback: 'none' });
  const witness = `${PRODUCT}/build/Release/screenlock-witness`;
  await desktop.root(`chmod -x ${witness}`);
  const { lines } = await trials(desktop).finally(() => desktop.root(`chmod +x ${witness}`));
  expect(lines).toEqual(matching(/^warning builtin could not be tried: its helper cannot start/));
  expect((await desktop.run('test -e ran')).code).toBe(1);
  expect(await desktop.lockers.starts('swaylock')).toEqual([]);
  expect(await watcher.seen()).toEqual(['desktop']);
});

test("with Hyprland's enforce_permissions only the built-in prompt is tried", async ({ desktop }) => {
  await imitateHyprland(desktop, { enforcePermissions: true });
  await desktop.daemon.configure({ backend: 'swaylock', fallback: 'builtin' });
  const watcher = await desktop.watch();
  expect((await trials(desktop, { WAYLAND_DISPLAY: RELAY_DISPLAY })).lines).toEqual(
    matching(/^ok swaylock was not tried: .*permissions/, /^ok builtin asked/),
  );
  expect(await watcher.seen()).toEqual(['desktop']);
});

test('a locker that hangs is given up, and ends with a doctor that is killed', async ({ desktop }) => {
  // swaylock waits for a writer as it opens this, before it connects.
  await desktop.user('mkfifo image');
  await desktop.daemon.configure({ backend: 'swaylock', backend_args: `-i ${HOME}/image`, fallback: 'none' });
  const watcher = await desktop.watch();
  const tryUntilHung = async () => {
    const doctor = await desktop.spawn('setsid screenlockctl doctor --try');
    await waitFor('a hung swaylock', () => desktop.user("pgrep -f '^/usr/bin/swaylock -i'"));
    return doctor;
  };
  for (const signal of ['INT', 'KILL']) {
    await desktop.root(`kill -s ${signal} -- -${(await tryUntilHung()).pid}`);
    await waitFor(
      'the trial to be cleared away',
      () => leftovers(desktop),
      (found) => found === '',
    );
  }

  const doctor = await tryUntilHung();
  await doctor.waitForOutput(/WARN {2}A locker would fail: swaylock did not ask for the lock within 10 s/);
  expect(await doctor.wait()).toBe(1);
  expect(await leftovers(desktop)).toBe('');
  expect(await watcher.seen()).toEqual(['desktop']);
});
