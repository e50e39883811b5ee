// The daemon's interface on the session bus, as other programs see it.
import { CONTROL } from '../../../src/adapters/control/interface.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test } from '../../bed/fixture.ts';
import { Vigil } from '../support/vigil.ts';

const OBJECT = `${CONTROL.name} ${CONTROL.path}`;
const SAMPLES: Record<string, string[]> = {
  '-': [''],
  u: ['u 0', 'u 1', 'u 4294967295'],
  s: ["s ''", 's swaylock', 's custom', 's gdm', 's true', 's /bin/true'],
};

/** Each member's name, kind, arguments and result, as busctl reads them from the introspection data. */
async function members(desktop: Desktop): Promise<string[][]> {
  const table = await desktop.user(`busctl --user --no-legend introspect ${OBJECT} ${CONTROL.interface}`);
  return table.split('\n').map((line) => line.slice(1).split(/ +/, 4));
}

test('the interface can be introspected, and signals each change', async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'swaylock' });
  expect(await desktop.user(`busctl --user --list tree ${CONTROL.name}`)).toContain(CONTROL.path);
  expect(await members(desktop)).toEqual([
    ['GetStatus', 'method', '-', 's'],
    ['GetWaybarLine', 'method', '-', 's'],
    ['Lock', 'method', '-', '-'],
    ['LockAndWait', 'method', '-', '-'],
    ['Pause', 'method', 'u', '-'],
    ['RestartLocker', 'method', 's', '-'],
    ['Resume', 'method', '-', '-'],
    ['RunStep', 'method', 's', '-'],
    ['TogglePause', 'method', 'u', '-'],
    ['StatusChanged', 'signal', 's', '-'],
  ]);

  const monitor = await desktop.spawn(`gdbus monitor --session --dest ${CONTROL.name}`);
  await monitor.waitForOutput(/is owned by/);
  await desktop.user(`busctl --user call ${OBJECT} ${CONTROL.interface} Pause u 0`);
  await desktop.user(`busctl --user call ${OBJECT} ${CONTROL.interface} LockAndWait`);
  await desktop.unlock();
  const heard = await monitor.waitForOutput(/"state":"locked".*"state":"unlocked"/s);
  const statuses = [...heard.matchAll(/StatusChanged \('(.*)',\)/g)].map(([, json]) =>
    JSON.parse(json ?? ''),
  );
  expect(statuses.map(({ state }) => state)).toEqual(['unlocked', 'starting', 'locked', 'unlocked']);
  expect(statuses.at(-1)).toEqual({ ...(await desktop.daemon.status()), paused: true });
});

test('no method unlocks, even with allow_unlock and a locker that a signal unlocks', async ({ desktop }) => {
  await desktop.daemon.start({ backend: 'gtklock', allow_unlock: true });
  await desktop.lock();
  const vigil = await Vigil.whileLocked(desktop);
  const methods = (await members(desktop)).filter(([, kind]) => kind === 'method');
  const calls = methods.flatMap(([name, , type = '']) => SAMPLES[type].map((sample) => `${name} ${sample}`));
  for (const call of [...calls, 'Unlock', 'Pause s text', "RestartLocker s ''"])
    await desktop.run(`busctl --user call ${OBJECT} ${CONTROL.interface} ${call}`);
  await vigil.endWithPassword();
});
