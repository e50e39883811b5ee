// What the reflex does about the screen once no daemon answers.
import { copyFileSync, existsSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { waitFor } from '../bed/wait.ts';
import {
  ANSWER_MS,
  asWord,
  FOREVER,
  LEAVE,
  LOCK,
  promptStart,
  RETURN,
  Reflex,
  SLEEP,
  untilEnded,
  WAKE,
  want,
} from './keeper-reflex.ts';
import { isAlive } from './kernel.ts';
import * as wire from './wire.ts';

const LOCKS = `echo >&3; ${FOREVER}`;
const WANTED = { reason: 'request', lastRun: 1 };
const nowUs = () => Number(process.hrtime.bigint() / 1000n);

/** A keeper whose daemon has crashed, and which has then heard `signal`. */
async function alone(signal: string, terms: object = {}): Promise<Reflex> {
  const reflex = await Reflex.begin(terms);
  await reflex.abandon();
  await reflex.signal(signal);
  return reflex;
}

describe('what holds the screen', () => {
  test.each(['asks', 'locks'] as const)('a locker that %s does, until it dies', async (stage) => {
    const reflex = await Reflex.begin();
    const locker = await reflex[stage](await reflex.locker());
    await reflex.abandon(WANTED);
    await reflex.signal(LOCK);
    await reflex.untilAtRest();
    expect(reflex.lines('ordered')).toEqual([]);
    await locker.hangUp();
    expect((await reflex.prompt()).order).toBe('ask a notice');
  });

  test('the shield does', async () => {
    const reflex = await Reflex.begin();
    await reflex.locker('rp', LOCKS);
    await reflex.until('ready');
    await reflex.abandon(WANTED);
    await reflex.restsAfter(0);
  });

  test('a locker that is still starting does not', async () => {
    const reflex = await Reflex.begin();
    const { pid } = await reflex.locker();
    await reflex.abandon(WANTED);
    await reflex.prompt();
    expect(isAlive(pid)).toBe(false);
  });

  test('a cover does until it has settled', async () => {
    const settleMs = 1200;
    const reflex = await Reflex.begin({ settleMs });
    const startedAt = performance.now();
    const { pid } = await reflex.locker('rpc', LOCKS);
    await reflex.until('ready');
    await reflex.abandon(WANTED);
    await untilEnded(pid);
    expect(performance.now() - startedAt).toBeGreaterThan(settleMs - 1);
    expect((await reflex.prompt()).order).toBe('ask a notice');
  });

  test('an unseen run does, and is spared when a request has the prompt find out', async () => {
    const reflex = await Reflex.begin();
    const { pid } = await reflex.locker();
    await reflex.abandon({ ...WANTED, unseenRun: 1, isClaimed: true });
    await reflex.untilAtRest();
    expect(reflex.lines('ordered')).toEqual([]);
    await reflex.signal(LOCK);
    const prompt = await reflex.prompt();
    expect(prompt.order).toBe('yield a notice');
    expect(isAlive(pid)).toBe(true);
  });

  test("the reflex's own start is replaced only once it has had its time", async () => {
    const startMs = 20 * ANSWER_MS;
    const reflex = await Reflex.begin({ startMs });
    await reflex.abandon();
    const askedAt = performance.now();
    await reflex.signal(LOCK);
    await untilEnded((await reflex.prompt()).pid);
    expect(performance.now() - askedAt).toBeGreaterThan(startMs);
    await reflex.prompt(2);
  });

  test('a prompt that fails is followed by another', async () => {
    await (await alone(LOCK, { start: asWord(promptStart('exit 1')) })).prompt(3);
  });
});

describe('requests and unlocks', () => {
  test('one password answers all earlier requests, a later one locks again, and the marker follows', async () => {
    const reflex = await Reflex.begin();
    const untilMarked = (mark: string) =>
      waitFor(mark, () => existsSync(reflex.kernel.path(`keeper.${mark}`)));
    writeFileSync(reflex.kernel.path('keeper.open'), '');
    await reflex.hurry();
    for (const count of [1, 2]) {
      await reflex.signal(LOCK);
      const prompt = await reflex.locks(await reflex.prompt(count));
      await untilMarked('locked');
      await reflex.signal(LOCK);
      await reflex.unlocks(prompt);
      await untilMarked('open');
    }
    await reflex.restsAfter(2);
    expect(reflex.absence.slice(1, 4)).toEqual(['', 'true', 'true']);
  });

  test.each([
    ['before', 0],
    ['after', 1],
  ])('a request that the daemon took %s the unlock gives %i prompts', async (_, prompts) => {
    const reflex = await Reflex.begin();
    const locker = await reflex.locks(await reflex.locker());
    const before = nowUs();
    await reflex.unlocks(locker);
    await reflex.abandon({ ...WANTED, askedAtUs: prompts === 0 ? before : nowUs() });
    await (prompts === 0 ? reflex.restsAfter(0) : reflex.prompt());
  });

  test("a hung daemon's claim ends with the unlock, so the next prompt yields to another's lock", async () => {
    const reflex = await Reflex.begin();
    await reflex.unlocks(await reflex.locks(await reflex.locker()));
    await reflex.signal(LOCK);
    await reflex.hurry(want({ ...WANTED, isClaimed: true }));
    expect((await reflex.prompt()).order).toBe('yield a notice');
  });

  test('a daemon that hangs just after dismissing the unlocked run causes no second password', async () => {
    const reflex = await Reflex.begin();
    const locker = await reflex.locks(await reflex.locker());
    await reflex.send(want(WANTED));
    await reflex.unlocks(locker);
    await reflex.until('witness', '1', 'unlocked');
    await reflex.hurry(['dismiss', '1']);
    await reflex.untilKilled();
    await reflex.restsAfter(0);
    expect(reflex.absence.slice(1, 4)).toEqual(['', 'true', 'true']);
  });
});

describe('refusals', () => {
  test('a brief one is tried again', async () => {
    const reflex = await alone(LOCK);
    for (const count of [1, 2]) await reflex.isRefused(await reflex.prompt(count));
    await reflex.locks(await reflex.prompt(3));
    await reflex.restsAfter(3);
  });

  test('a lasting one leaves the screen to another, and lets the machine sleep', async () => {
    const reflex = await Reflex.begin({ refusalMs: 200, start: asWord(promptStart('exit 2')) });
    await reflex.untilInhibits(true);
    await reflex.abandon();
    await reflex.signal(SLEEP);
    await reflex.untilInhibits(false);
    expect(reflex.lines('ordered').length).toBeGreaterThan(1);
    expect(await reflex.succeed()).toMatchObject({ request: '', runs: [] });
  });

  test('one before a lock that worked does not make a later one lasting', async () => {
    const reflex = await alone(LOCK, { refusalMs: 0 });
    await reflex.isRefused(await reflex.prompt());
    await (await reflex.locks(await reflex.prompt(2))).hangUp();
    await reflex.isRefused(await reflex.prompt(3));
    await reflex.prompt(4);
  });

  test('in an inactive session the lock stays owed, even through a refusal just after the return', async () => {
    const reflex = await alone(LEAVE, { refusalMs: ANSWER_MS });
    const first = await reflex.asks(await reflex.prompt());
    for (const event of [wire.finished(), wire.chatter()]) await first.event(event);
    await reflex.untilAtRest();
    expect(reflex.lines('ordered')).toHaveLength(1);
    await reflex.signal(RETURN);
    await reflex.isRefused(await reflex.prompt(2));
    await reflex.prompt(3);
  });
});

test('a takeover is allowed only after a run of ours has died, and only until the prompt has locked', async () => {
  const reflex = await Reflex.begin();
  const control = await reflex.kernel.listen('control');
  const requests = (...words: string[]) => asWord([reflex.kernel.path('control'), ...words]);
  const expectRequest = async (text: string) => (await control.accept()).expect(Buffer.from(text));
  await reflex.send(
    reflex.orderWith({ allowTakeover: requests('allow it'), endTakeover: requests('end it') }),
  );
  await reflex.abandon();
  await reflex.signal(LOCK);
  const first = await reflex.locks(await reflex.prompt());
  expect(await control.hasInput()).toBe(false);
  await first.hangUp();
  await expectRequest('allow it');
  const prompt = await reflex.prompt(2);
  expect(prompt.order).toBe('ask a notice');
  const second = await reflex.asks(prompt);
  await reflex.untilAtRest();
  expect(await control.hasInput()).toBe(false);
  await second.event(wire.locked());
  await expectRequest('end it');
  await reflex.unlocks(second);
  await reflex.signal(LOCK);
  expect((await reflex.prompt(3)).order).toBe('yield a notice');
  expect(await control.hasInput()).toBe(false);
});

describe('sleep', () => {
  test('waits for the daemon to release it, and is held again after the wake', async () => {
    const reflex = await Reflex.begin();
    await reflex.untilInhibits(true);
    await reflex.send(await reflex.signal(SLEEP));
    await reflex.ask('flush');
    expect(reflex.inhibits()).toBe(true);
    await reflex.send(want({ isSleepReleased: true }));
    await reflex.untilInhibits(false);
    await reflex.signal(WAKE);
    await reflex.untilInhibits(true);
  });

  test('waits until the prompt has settled, and an unlock before the wake locks again', async () => {
    const settleMs = 300;
    const reflex = await Reflex.begin({ settleMs });
    await reflex.untilInhibits(true);
    await reflex.abandon();
    await reflex.signal(SLEEP);
    const prompt = await reflex.asks(await reflex.prompt());
    expect(reflex.inhibits()).toBe(true);
    const lockedAt = performance.now();
    await prompt.event(wire.locked());
    await reflex.untilInhibits(false);
    expect(performance.now() - lockedAt).toBeGreaterThan(settleMs - 1);
    await reflex.unlocks(prompt);
    await reflex.prompt(2);
  });

  test('that hangs does not keep the owner out', async () => {
    const reflex = await alone(SLEEP, { overdueMs: 1 });
    await reflex.unlocks(await reflex.locks(await reflex.prompt()));
    await reflex.restsAfter(1);
  });

  test('that nobody answered is told to the next daemon', async () => {
    const reflex = await Reflex.begin();
    for (const signal of [SLEEP, WAKE]) await reflex.signal(signal);
    expect(await reflex.succeed()).toMatchObject({ request: 'sleep', overslept: true });
  });
});

describe('the parked prompt', () => {
  const parked = async (reflex: Reflex, count = 1) =>
    Number(await waitFor(`parked prompt ${count}`, () => reflex.lines('parked')[count - 1]));

  test('is no run, is renewed by an order, serves a daemon too, and has a successor', async () => {
    const reflex = await Reflex.begin();
    const first = await parked(reflex);
    expect((await reflex.succeed()).runs).toEqual([]);
    const second = await parked(reflex, 2);
    await untilEnded(first);
    await reflex.send(['spawn', '1', ...promptStart()]);
    expect(await reflex.prompt()).toMatchObject({ pid: second, order: 'ask a notice' });
    await parked(reflex, 3);
  });

  test('does not serve another command', async () => {
    const reflex = await Reflex.begin();
    const pid = await parked(reflex);
    await reflex.send(['spawn', '1', ...promptStart(`: another; ${FOREVER}`)]);
    expect((await reflex.prompt()).pid).not.toBe(pid);
  });

  test('is kept, and locks, when nothing can be started', async () => {
    const reflex = await Reflex.begin();
    const pid = await parked(reflex);
    rmSync(reflex.kernel.path('screenlock-witness'));
    await reflex.hurry();
    await reflex.signal(LOCK);
    const prompt = await reflex.prompt();
    expect(prompt.pid).toBe(pid);
    await reflex.locks(prompt);
    await reflex.restsAfter(1);
  });

  test('is cleared away by the next keeper, which adopts one that has locked', async () => {
    const reflex = await Reflex.begin();
    await parked(reflex);
    await reflex.send(['spawn', '1', ...promptStart()]);
    await reflex.locks(await reflex.prompt());
    const pid = await parked(reflex, 2);
    await reflex.ask('flush');
    process.kill(reflex.pid, 'SIGKILL');
    await reflex.kernel.exitCode(reflex.pid);
    while (await reflex.compositor.hasInput()) await reflex.compositor.accept();
    expect(await reflex.launch()).toEqual([
      expect.arrayContaining(['run', '1', 'builtin']),
      ['witness', '1', 'locked', '0', '0'],
    ]);
    await untilEnded(pid);
    await waitFor('its folder to go', () => reflex.runFolders().length === 1);
  });

  test('that ends at once is not started over and over', async () => {
    const reflex = await Reflex.begin({ start: asWord(['builtin', 'label', 'wrk', 'ask', '--', 'false']) });
    await waitFor('its folder to go', () => reflex.runFolders().length === 0);
    await reflex.untilAtRest();
  });
});

test('held programs lock after their files are gone', async () => {
  const reflex = await Reflex.begin({ start: '' });
  const names = ['screenlock-witness', 'screenlock-prompt'];
  const [witness = '', prompt = ''] = names.map((name) => reflex.kernel.path(name));
  copyFileSync('/bin/sh', prompt);
  await reflex.send(...names.map((name) => ['program', name, reflex.kernel.path(name)]));
  await reflex.hasNoNews();
  for (const file of [witness, prompt]) rmSync(file);
  await reflex.send(reflex.orderWith({ start: asWord(promptStart().with(5, prompt)) }));
  await reflex.abandon();
  await reflex.signal(LOCK);
  await reflex.locks(await reflex.prompt());
  await reflex.restsAfter(1);
});
