// What happened is read back from the real journal.
import { expect, test, waitFor } from '../../bed/fixture.ts';
import { nextDaemon, signalDaemon } from '../support/daemon-faults.ts';
import { inhibit, setOnBattery, startUpower } from '../support/idle-clients.ts';
import { historySince } from '../support/telling.ts';
import { nextPrompt } from '../support/vigil.ts';

const HOUR = 3600;
/** On a busy host, the shield would add an entry by covering for the locker. */
const NO_COVER_MS = 10_000;

test('a night is on record, through a crash of the daemon', async ({ start }) => {
  const desktop = await start({ disposable: true });
  const { daemon } = desktop;
  const history = historySince(desktop);
  await startUpower(desktop, false);
  await daemon.start({
    backend: 'swaylock',
    cover_delay_ms: NO_COVER_MS,
    idle_lock_timeout: HOUR,
    idle_1_timeout: HOUR,
    idle_1_command: 'true',
  });

  const film = await inhibit(desktop);
  await history.waitFor('held');
  await film.kill();
  await history.waitFor('released');
  await desktop.user('screenlockctl pause 1h && screenlockctl resume && screenlockctl run-step idle_1');
  await setOnBattery(desktop, true);
  await history.waitFor('power');

  await desktop.power.waitForInhibitor();
  await desktop.power.suspend();
  await history.waitFor('wake');
  const crashed = await nextPrompt(desktop, 'swaylock');
  // swaylock drops what is entered while PAM delays its last answer.
  await waitFor('two wrong passwords', async () => {
    await desktop.typePassword('wrong');
    return (await history.events()).filter(({ event }) => event === 'wrong-password').length >= 2;
  });
  await desktop.kill(crashed, 'SEGV');
  await nextPrompt(desktop, 'swaylock', crashed);
  await nextDaemon(desktop, await signalDaemon(desktop, 'KILL'));
  await desktop.unlock();

  const all = await history.waitFor('unlocked');
  const [first, second] = all
    .filter(({ event }) => event === 'wrong-password')
    .map(({ time }) => Date.parse(time));
  expect(second - first, 'PAM logs the first one twice').toBeGreaterThan(400);
  const events = all.filter(({ event }) => event !== 'wrong-password');
  const by = 'browser (video)';
  expect(events.slice(0, 14)).toMatchObject([
    { event: 'started' },
    { event: 'held', by },
    { event: 'released', by, ms: expect.any(Number) },
    { event: 'pause', seconds: HOUR },
    { event: 'resume' },
    { event: 'step', step: 'idle_1', action: 'command' },
    { event: 'power', source: 'battery' },
    { event: 'locking', reason: 'sleep' },
    { event: 'locked', reason: 'sleep', locker: 'swaylock', ms: expect.any(Number) },
    { event: 'sleep', covered: true },
    { event: 'wake' },
    { event: 'failure', locker: 'swaylock', message: expect.stringMatching(/SIGSEGV|without unlocking/) },
    { event: 'locked', locker: 'swaylock' },
    { event: 'daemon-crash', result: 'signal' },
  ]);
  const text = await history.text();
  expect(text).toMatch(
    /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d {2}Locked by swaylock, [\d.]+ m?s after the request$/m,
  );
  expect(text).toContain(`was held off by ${by} for `);
  expect(text).toMatch(/A wrong password was entered \(\d times, until /);
  expect(await desktop.user('screenlockctl history')).toContain(text);

  const badTime = await desktop.run('screenlockctl history --since "last nite"');
  expect(badTime).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--since "last nite" is not a time'),
  });
  await desktop.root('chmod -R o-rwx /var/log/journal');
  expect(await desktop.run('screenlockctl history --json')).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('cannot read the journal'),
  });
});

test('a journal that stands still delays no lock, and gets its entries later', async ({ start }) => {
  const desktop = await start({ disposable: true });
  const history = historySince(desktop);
  await desktop.daemon.start({ backend: 'swaylock' });
  const journald = Number(await desktop.root('systemctl show --value -p MainPID systemd-journald'));
  await desktop.kill(journald, 'STOP');
  const fill = `import socket
for _ in range(100):
    journal = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
    try:
        while True: journal.sendto(b"MESSAGE=filler", "/run/systemd/journal/socket")
    except BlockingIOError: pass`;
  await desktop.root(`python3 -c '${fill}'`);
  await desktop.user('screenlockctl lock --wait');
  await desktop.waitForScreen('prompt');
  const resumed = Date.now();
  await desktop.kill(journald, 'CONT');
  const locked = (await history.waitFor('locked')).find(({ event }) => event === 'locked');
  expect(Date.parse(locked.time)).toBeLessThanOrEqual(resumed);
});

test('a daemon in a terminal logs there, and keeps the history too', async ({ desktop }) => {
  const history = historySince(desktop);
  await desktop.daemon.configure({ cover_delay_ms: NO_COVER_MS });
  const job = await desktop.daemon.spawn('--backend swaylock');
  await desktop.daemon.ready();
  await desktop.lock();
  await job.waitForOutput(/info: Locked by swaylock/);
  expect(await history.waitFor('locked')).toMatchObject([
    { event: 'started' },
    { event: 'locking' },
    { event: 'locked' },
  ]);
});
