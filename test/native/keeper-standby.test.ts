// The keeper with a standing order, and a daemon that is gone or silent. logind's part is in the desktop tests.
import { lstatSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { encodeLine, pairsOf, valuesIn, type Words } from '../../src/lockers/keeper-link.ts';
import { waitFor } from '../bed/wait.ts';
import { Keeper } from './keeper.ts';
import { isAlive, statusOf, untilAsleep } from './kernel.ts';
import * as wire from './wire.ts';

const HOUR_MS = 3_600_000;
const TERMS = {
  session: '/session',
  locksWhileInactive: true,
  pingMs: 20,
  pongMs: HOUR_MS,
  coverMs: HOUR_MS,
  clearScreenMs: HOUR_MS,
  hungMs: HOUR_MS,
  youngMs: HOUR_MS,
  firstPauseMs: 10,
  exposedPauseMs: 40,
  longestPauseMs: 40,
  starts: 2,
  deaths: 2,
};
const LOCKS = 'echo >&3; exec sleep infinity';

const word = (words: Words) => encodeLine(words).slice(0, -1);

/** A start that enters its name, its reason and its pid in the diary. */
function start(keeper: Keeper, name: string, flags: string, script: string): string {
  return word(
    keeper.order('', `echo ${name} \${SCREENLOCK_REASON:--} $$ >>diary; ${script}`, flags).slice(2),
  );
}

async function giveOrder(keeper: Keeper, rungs: string[], terms: object = {}): Promise<void> {
  // The key repeats, since one that is read together with the shield's readiness does not count.
  const pokes = 'echo >&3; await key; rm key; while echo >&3; do sleep 0.1; done';
  const shield = start(keeper, 'shield', 'rp', pokes);
  const noBus = ['DBUS_SYSTEM_BUS_ADDRESS', `unix:path=${keeper.kernel.path('no-bus')}`];
  await keeper.send(
    ['env', 'PATH', process.env.PATH ?? '', ...noBus],
    ['order', ...pairsOf({ ...TERMS, shield, ...terms }), ...rungs.flatMap((rung) => ['rung', rung])],
  );
}

const want = (values: object): Words => ['want', ...pairsOf({ reason: 'idle', ...values })];

/** Waits until the diary begins with these names, and gives the last one's entry. */
async function diary(keeper: Keeper, ...names: string[]) {
  const read = () => readFileSync(keeper.kernel.path('diary'), 'utf8').trim().split('\n');
  const lines = await waitFor(`${names.length} starts`, read, (found) => found.length >= names.length);
  const entries = lines.slice(0, names.length).map((line) => line.split(' '));
  expect(entries.map(([name]) => name)).toEqual(names);
  const [, reason, pid] = entries.at(-1) ?? [];
  return { reason, pid: Number(pid) };
}

async function resume(keeper: Keeper) {
  await keeper.send(['resume']);
  const heard: Words[] = [];
  for (let words = await keeper.next(); words[0] !== 'synced'; words = await keeper.next()) heard.push(words);
  const greeting = heard.slice(heard.findIndex(([verb]) => verb === 'stood-in'));
  const runs = greeting.filter(([verb]) => verb === 'run').map(([, run]) => run);
  return { stoodIn: valuesIn(greeting[0]?.slice(1) ?? []), runs };
}

const hasFile = (keeper: Keeper, name: string) =>
  lstatSync(keeper.kernel.path(name), { throwIfNoEntry: false }) !== undefined;

const untilEnded = (pid: number) => waitFor(`process ${pid} to end`, () => !isAlive(pid));

test('it goes down the ladder to the shield, starts again at a key, and hands back', async () => {
  const keeper = await Keeper.start();
  const mended = `[ -e mended ] || exit 1; ${LOCKS}`;
  await giveOrder(keeper, [start(keeper, 'first', 'r', mended), start(keeper, 'second', 'r', LOCKS)]);
  await keeper.send(want({}));
  await keeper.daemon.close();
  expect((await diary(keeper, 'first')).reason).toBe('idle');

  const order = ['first', 'first'];
  for (let deaths = 0; deaths < TERMS.deaths; deaths++) {
    order.push('second');
    const { pid, reason } = await diary(keeper, ...order);
    expect(reason).toBe('-');
    await waitFor('its lock', () => statusOf(pid, 'Name') === 'sleep');
    process.kill(pid, 'SIGSEGV');
  }
  const shield = await diary(keeper, ...order, 'shield');
  keeper.allow('mended');
  keeper.allow('key');
  await diary(keeper, ...order, 'shield', 'first');
  expect(isAlive(shield.pid)).toBe(false);

  await keeper.reconnect();
  expect(hasFile(keeper, 'keeper.charge')).toBe(true);
  const { stoodIn, runs } = await resume(keeper);
  expect(runs).toEqual(['1006']);
  expect(stoodIn).toMatchObject({ reason: 'idle', run: '1006', wasLocked: 'true', openedRun: '' });
  expect(hasFile(keeper, 'keeper.charge')).toBe(false);
});

test('it pings only while the lock needs the daemon, and obeys a silent one no more until it resumes', async () => {
  const keeper = await Keeper.start();
  const { first } = await keeper.spawn('1', 'await go; echo >&3; exec sleep infinity', 'r');
  keeper.allow('go');
  await keeper.says(['ready', '1']);
  await keeper.send(want({ isResting: true, run: 1, wasLocked: true }));
  const rungs = [start(keeper, 'next', 'r', 'echo >&3; await password')];
  await giveOrder(keeper, rungs);
  await keeper.hasNoNews();
  await untilAsleep(keeper.pid);

  process.kill(first, 'SIGKILL');
  for (let pings = 0; pings < 3; pings++) {
    while ((await keeper.next())[0] !== 'ping');
    if (pings === 2) await giveOrder(keeper, rungs, { pongMs: 50 });
    await keeper.send(['pong']);
  }
  // News of the killed run may come in between.
  for (const verb of ['ping', 'in-charge']) while ((await keeper.next())[0] !== verb);
  await keeper.send(keeper.order('2', 'echo stale >>diary'), ['kill', '1002'], want({ reason: '' }));
  const { pid } = await diary(keeper, 'next');
  writeFileSync(keeper.kernel.path('keeper.locked'), '');
  keeper.allow('password');
  await waitFor('the note of the unlock', () => hasFile(keeper, 'keeper.open'));
  expect(isAlive(pid)).toBe(false);
  const { stoodIn, runs } = await resume(keeper);
  expect(runs).toEqual(['1002']);
  expect(stoodIn).toMatchObject({ reason: '', openedRun: '1002' });
});

test("it finishes the daemon's hand-over: the takeover is allowed, the cover ends, the request passes", async () => {
  const keeper = await Keeper.start();
  const run = await keeper.spawnWitnessed('1', 'exec sleep infinity', 'wh');
  const cover = await keeper.spawn('2', LOCKS, 'rpc');
  await keeper.says(['ready', '2']);
  const command = (name: string, script: string) =>
    word(['sh', '-c', `cd ${keeper.kernel.folder}; echo ${name} - $$ >>diary; ${script}`]);
  await giveOrder(keeper, [], {
    allowTakeover: command('allow', 'until [ -e allowed ]; do sleep 0.02; done'),
    endTakeover: command('end', ''),
  });
  await keeper.send(want({ run: 1, wasLocked: true, recheck: true }));
  await keeper.daemon.close();

  const locker = await keeper.connect(run);
  await locker.client.send(wire.lock());
  await diary(keeper, 'allow');
  expect(isAlive(cover.first)).toBe(true);
  keeper.allow('allowed');
  await keeper.witnessesOwn.expect(wire.sync(2));
  expect(isAlive(cover.first)).toBe(false);
  await keeper.witnessesOwn.send(wire.all(wire.done(2), wire.deleteId(2)));
  await locker.compositor.expect(wire.lock());
  await locker.event(wire.locked());
  await diary(keeper, 'allow', 'end');

  await locker.request(wire.unlock());
  await locker.event(wire.deleteId(wire.LOCK));
  await keeper.reconnect();
  const isOpened = async () => (await resume(keeper)).stoodIn;
  expect(await waitFor('the unlock', isOpened, ({ reason }) => reason === '')).toMatchObject({ reason: '' });
});

test('a cover stays while the compositor cannot be told to allow a takeover', async () => {
  const keeper = await Keeper.start();
  const cover = await keeper.spawn('1', LOCKS, 'rpc');
  const allowTakeover = word(['sh', '-c', `echo allow - $$ >>${keeper.kernel.path('diary')}; exit 1`]);
  await keeper.says(['ready', '1']);
  await giveOrder(keeper, [start(keeper, 'prompt', 'r', LOCKS)], { allowTakeover, hungMs: 300 });
  await keeper.send(want({ wasLocked: true }));
  await keeper.daemon.close();
  await diary(keeper, 'allow', 'allow');
  expect(isAlive(cover.first)).toBe(true);
});

test('a slow locker gets a cover, and if that is refused, it is taken to hold the screen', async () => {
  const keeper = await Keeper.start();
  const cover = start(keeper, 'cover', 'rpc', 'await display; exit 2');
  const script = start(keeper, 'script', 'wh', 'note display "$WAYLAND_DISPLAY"; await password');
  await giveOrder(keeper, [script], { cover, coverMs: 3000 });
  await keeper.send(want({}));
  await keeper.daemon.close();
  await diary(keeper, 'script', 'cover');
  await waitFor('the cover to be gone', async () =>
    (await keeper.reconnect()).every(([, run]) => run === '1001'),
  );
  expect((await resume(keeper)).stoodIn).toMatchObject({ reason: 'idle', run: '1001', isUnseen: 'true' });
});

test('an unlock that may be older than the last request is followed by a new lock', async () => {
  const keeper = await Keeper.start();
  const { ancestor } = await keeper.spawn('1', 'echo >&3; await password', 'r');
  await giveOrder(keeper, [start(keeper, 'again', 'r', LOCKS)]);
  await keeper.send(want({ run: 1, wasLocked: true, recheck: true }));
  keeper.allow('password');
  await untilEnded(ancestor);
  await keeper.daemon.close();
  expect((await diary(keeper, 'again')).reason).toBe('request');
});

test('a refusal is doubted after a death of ours, and believed otherwise', async () => {
  const keeper = await Keeper.start();
  const refusedTwice = `[ $(wc -l <diary) -gt 3 ] || exit $(($(wc -l <diary) > 1 ? 2 : 1)); ${LOCKS}`;
  await giveOrder(keeper, [start(keeper, 'a', 'r', refusedTwice)], { refusesAfterDeathMs: HOUR_MS });
  await keeper.send(want({}));
  await keeper.daemon.close();
  await diary(keeper, 'a', 'a', 'a', 'a');

  await keeper.reconnect();
  const { runs } = await resume(keeper);
  await giveOrder(keeper, [start(keeper, 'b', 'r', 'exit 2')]);
  await keeper.send(['kill', runs[0] ?? ''], want({}));
  await keeper.daemon.close();
  await untilEnded((await diary(keeper, 'a', 'a', 'a', 'a', 'b')).pid);
  await waitFor('no run', async () => (await keeper.reconnect()).length === 0);
  expect((await resume(keeper)).stoodIn).toMatchObject({ reason: '', openedRun: '' });
});

test('a lock that the compositor reports is left to its holder, also if that overtakes a request of ours', async () => {
  const keeper = await Keeper.start();
  await giveOrder(keeper, [start(keeper, 'locker', 'r', 'exec sleep infinity')], { reportsLock: true });
  const report = await keeper.compositor.accept();
  const [NOTIFIER, NOTIFICATION, CALLBACK] = [3, 4, 5];
  await report.expect(wire.getRegistry(wire.REGISTRY));
  await report.send(wire.all(wire.announce(1), wire.announce(9, 'hyprland_lock_notifier_v1')));
  const subscription = wire.message(NOTIFIER, 1, NOTIFICATION);
  await report.expect(
    wire.all(wire.bind(9, 'hyprland_lock_notifier_v1', NOTIFIER), subscription, wire.sync(CALLBACK)),
  );
  await report.send(wire.done(CALLBACK));
  await keeper.send(want({}));
  await keeper.daemon.close();
  const { pid } = await diary(keeper, 'locker');
  await report.send(wire.message(NOTIFICATION, 0));
  await untilEnded(pid);
  expect(await keeper.reconnect()).toEqual([]);
  expect((await resume(keeper)).stoodIn).toMatchObject({ reason: '', isLeftToAnother: 'true' });

  await keeper.send(want({ wasLocked: true }));
  await keeper.daemon.close();
  await diary(keeper, 'locker', 'locker');
});

test('a takeover that a daemon has left open is ended', async () => {
  const keeper = await Keeper.start();
  await keeper.spawn('1', LOCKS, 'r');
  const endTakeover = word(['sh', '-c', `echo end - $$ >>${keeper.kernel.path('diary')}`]);
  await keeper.says(['ready', '1']);
  await giveOrder(keeper, [], { endTakeover });
  await keeper.send(want({ run: 1, isClaimed: true }));
  await keeper.daemon.close();
  await diary(keeper, 'end');
});

test('a run starts in the home folder, and elsewhere if that cannot be entered', async () => {
  const keeper = await Keeper.start();
  for (const [run, home] of [keeper.kernel.folder, keeper.kernel.path('missing')].entries()) {
    await keeper.send(['env', 'PATH', process.env.PATH ?? '', 'HOME', home]);
    await keeper.spawn(String(run), `note folder${run} "$OLDPWD"; exec sleep infinity`);
    expect(await keeper.noted(`folder${run}`)).toBe(run === 0 ? home : process.cwd());
  }
});
