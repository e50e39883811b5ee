import { readlinkSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { waitFor } from '../bed/wait.ts';
import { identity, Keeper } from './keeper.ts';
import { isAlive, stop, untilAsleep, whileStopped } from './kernel.ts';
import { chatter, deleteId, finished, LOCK, lock, promptedUnlock, unlock } from './wire.ts';

const FOREVER = 'exec sleep 600';

const untilFoldersAreGone = (keeper: Keeper) =>
  waitFor('the folders to go', () => keeper.runFolders().length === 0);

describe('a witnessed run', () => {
  test("has a private display with the real one's name, and its standings reach each daemon", async () => {
    const keeper = await Keeper.start();
    const run = await keeper.spawnWitnessed('1', FOREVER);
    expect(basename(run.display)).toBe('wayland-7');
    expect(statSync(dirname(run.display)).mode & 0o777).toBe(0o700);
    await keeper.lock('1', run);
    await keeper.send(['tell', '1', 'check', '5']);
    await keeper.says(['told', '1'], ['witness', '1', 'locked', '5', '0']);
    expect(await keeper.reconnect()).toEqual([identity('1', 'w', run), ['witness', '1', 'locked', '5', '0']]);
  });

  test('is held from the start with flag h', async () => {
    const keeper = await Keeper.start();
    const locker = await keeper.connect(await keeper.spawnWitnessed('1', FOREVER, 'wh'));
    await locker.client.send(lock());
    await keeper.says(['witness', '1', 'held', '0']);
  });

  test('tells of an unlock before the exit that followed it', async () => {
    const keeper = await Keeper.start();
    const run = await keeper.spawnWitnessed('1', 'await end; exit 1');
    const locker = await keeper.lock('1', run);
    await whileStopped(keeper.pid, async () => {
      await locker.request(unlock());
      await locker.event(deleteId(LOCK));
      keeper.allow('end');
      await waitFor('the run to end', () => !isAlive(run.ancestor));
    });
    await keeper.says(
      ['witness', '1', 'unlocked', '0', expect.stringMatching(/^\d+$/)],
      ['exited', '1', '1', '0', ''],
      ['vacated', '1', '0', ''],
    );
  });

  test('is evicted by kill, even if its witness is stopped', async () => {
    const keeper = await Keeper.start();
    const run = await keeper.spawnWitnessed('1', FOREVER);
    const locker = await keeper.lock('1', run);
    await stop(run.witness);
    await keeper.says(['witness-lost', '1', 'was stopped']);
    await keeper.send(['kill', '1']);
    await locker.compositor.expectEnd();
    await untilFoldersAreGone(keeper);
    await keeper.hasNoNews();
    expect([run.first, run.witness].filter(isAlive)).toEqual([]);
  });
});

describe('dismiss', () => {
  test('lets the script run on and write, with a display that leads to the compositor', async () => {
    const keeper = await Keeper.start();
    const run = await keeper.spawnWitnessed('1', 'await more; seq 300000; note wrote $?; await end');
    await keeper.send(['dismiss', '1']);
    await waitFor('the witness to leave', () => !isAlive(run.witness));
    expect(readlinkSync(run.display)).toBe(keeper.kernel.path('wayland-7'));
    await keeper.connect(run);
    keeper.allow('more');
    expect(await keeper.noted('wrote')).toBe('0');
    expect(keeper.runFolders()).toHaveLength(1);
    keeper.allow('end');
    await untilFoldersAreGone(keeper);
    await keeper.hasNoNews();
  });

  test('keeps the witness and the folder until the last client has left', async () => {
    const keeper = await Keeper.start();
    const run = await keeper.spawnWitnessed('1', 'await end');
    const lingerer = await keeper.connect(run);
    await keeper.send(['dismiss', '1'], ['kill', '1']);
    await keeper.hasNoNews();
    keeper.allow('end');
    await waitFor('the script to end', () => !isAlive(run.ancestor));
    await keeper.hasNoNews();
    await lingerer.request(chatter());
    expect(keeper.runFolders()).toHaveLength(1);
    await lingerer.hangUp();
    await untilFoldersAreGone(keeper);
  });
});

describe('a lost witness', () => {
  test('that was killed is reported, also to the next daemon', async () => {
    const keeper = await Keeper.start();
    const run = await keeper.spawnWitnessed('1', FOREVER);
    process.kill(run.witness, 'SIGKILL');
    await keeper.says(['witness-lost', '1', 'was killed']);
    expect(await keeper.reconnect()).toContainEqual(['witness-lost', '1', 'was killed']);
    await untilAsleep(keeper.pid);
  });

  test('that is missing starts nothing, and a run without one still works', async () => {
    const keeper = await Keeper.start();
    rmSync(keeper.kernel.path('screenlock-witness'));
    await keeper.send(keeper.order('1', FOREVER, 'w'));
    await keeper.says(identity('1', 'w'), [
      'witness-lost',
      '1',
      expect.stringMatching(/^cannot start: No such/),
    ]);
    await keeper.send(['kill', '1']);
    await keeper.spawn('2', FOREVER);
    expect(keeper.runFolders()).toEqual([]);
  });

  test.each([
    ['is no program', '\0\0\0\0', /^cannot start: Exec format/],
    ['exits at once', '#!/bin/sh\nexit 1\n', /^has ended$/],
  ])('that %s is reported, and kill clears up', async (_, content, why) => {
    const keeper = await Keeper.start();
    rmSync(keeper.kernel.path('screenlock-witness'));
    writeFileSync(keeper.kernel.path('screenlock-witness'), content, { mode: 0o755 });
    await keeper.send(keeper.order('1', FOREVER, 'w'));
    const news = [await keeper.next(), await keeper.next(), await keeper.next()];
    expect(news).toContainEqual(['witness-lost', '1', expect.stringMatching(why)]);
    await keeper.send(['kill', '1']);
    await untilFoldersAreGone(keeper);
  });
});

describe('a new keeper', () => {
  async function orphanedLock() {
    const keeper = await Keeper.start();
    const run = await keeper.spawnWitnessed('1', FOREVER);
    const locker = await keeper.lock('1', run);
    await keeper.crash();
    return { keeper, run, locker };
  }

  test('adopts a witnessed run, which was served meanwhile, and can unlock and kill it', async () => {
    const { keeper, run, locker } = await orphanedLock();
    await locker.event(chatter());
    expect(await keeper.launch()).toEqual([
      identity('1', 'w', { ancestor: run.ancestor, first: 0 }),
      ['witness', '1', 'locked', '0', '0'],
    ]);
    await keeper.send(['tell', '1', 'unlock']);
    await locker.compositor.expect(promptedUnlock());
    await locker.client.expect(finished());
    await locker.compositor.send(deleteId(LOCK));
    await keeper.says(['told', '1'], ['witness', '1', 'unlocked', '0', expect.stringMatching(/^\d+$/)]);
    await keeper.send(['kill', '1']);
    await untilFoldersAreGone(keeper);
    expect([run.first, run.witness].filter(isAlive)).toEqual([]);
  });

  test('learns of an unlock and an end that no keeper saw', async () => {
    const { keeper, run, locker } = await orphanedLock();
    await locker.request(unlock());
    await locker.event(deleteId(LOCK));
    process.kill(run.first, 'SIGTERM');
    await keeper.kernel.exitCode(run.ancestor);
    expect(await keeper.launch()).toEqual([
      identity('1', 'w'),
      ['witness', '1', 'unlocked', '0', expect.stringMatching(/^\d+$/)],
      ['exited', '1', '0', '9', ''],
      ['vacated', '1', '0', ''],
    ]);
  });

  test.each([
    ['SIGKILL', 'has ended'],
    ['SIGSTOP', 'does not answer'],
  ])('reports a witness that got %s meanwhile', async (signal, why) => {
    const { keeper, run } = await orphanedLock();
    process.kill(run.witness, signal);
    if (signal === 'SIGKILL') await keeper.kernel.exitCode(run.witness);
    expect(await keeper.launch()).toContainEqual(['witness-lost', '1', why]);
    await keeper.send(['kill', '1']);
    await untilFoldersAreGone(keeper);
    expect([run.first, run.witness].filter(isAlive)).toEqual([]);
  });

  test('does not adopt a dismissed run', async () => {
    const keeper = await Keeper.start();
    const run = await keeper.spawnWitnessed('1', FOREVER);
    await keeper.send(['dismiss', '1']);
    await keeper.hasNoNews();
    await keeper.crash();
    expect(await keeper.launch()).toEqual([]);
    await keeper.endCompositor();
    expect(isAlive(run.first)).toBe(true);
  });
});
