import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { waitFor } from '../bed/wait.ts';
import { identity, Keeper } from './keeper.ts';
import { isAlive, statusOf, stop, untilAsleep } from './kernel.ts';

const FOREVER = 'exec sleep 600';
const SIGTERM_BLOCKED = '0000000000004000';

describe('a run', () => {
  test('ends with its code and its output', async () => {
    const keeper = await Keeper.start();
    await keeper.spawn('1', 'echo "50% out"; echo err >&2; exit 3');
    await keeper.says(['exited', '1', '3', '0', '50% out\nerr\n'], ['vacated', '1', '0', '50% out\nerr\n']);
  });

  test('ends with its signal', async () => {
    const keeper = await Keeper.start();
    process.kill((await keeper.spawn('1', FOREVER)).first, 'SIGTERM');
    await keeper.says(['exited', '1', '0', '15', ''], ['vacated', '1', '0', '']);
  });

  test('that cannot be run says so, and exits 127', async () => {
    const keeper = await Keeper.start();
    await keeper.send(['spawn', '1', 'name', 'label', '-', '--', keeper.kernel.path('missing')]);
    expect(await keeper.until('exited')).toEqual([
      'exited',
      '1',
      '127',
      '0',
      expect.stringMatching(/missing: No such/),
    ]);
  });

  test('keeps the head and the tail of a long output', async () => {
    const keeper = await Keeper.start();
    await keeper.spawn('1', 'echo first; seq 300000; echo last');
    const output = (await keeper.next())[4];
    expect(output).toMatch(/^first\n1\n.*300000\nlast\n$/s);
    expect(output?.length).toBeLessThan(4096);
  });

  test('that floods its output is read at a bounded rate', async () => {
    const keeper = await Keeper.start();
    const reads = () => Number(/^syscr: (\d+)/m.exec(readFileSync(`/proc/${keeper.pid}/io`, 'utf8'))?.[1]);
    const [readsBefore, startedAt] = [reads(), performance.now()];
    await keeper.spawn('1', 'while :; do echo flood >&2; done');
    await waitFor('many reads', () => reads() > readsBefore + 500);
    // The limit comes to about one read a millisecond. A slow machine only lowers the rate.
    expect((reads() - readsBefore) / (performance.now() - startedAt)).toBeLessThan(3);
    await keeper.hasNoNews();
  });

  test('starts in the home folder, and elsewhere if that cannot be entered', async () => {
    const keeper = await Keeper.start();
    for (const [run, home] of [keeper.kernel.folder, keeper.kernel.path('missing')].entries()) {
      await keeper.send(['env', 'PATH', process.env.PATH ?? '', 'HOME', home]);
      await keeper.spawn(String(run), `note folder${run} "$OLDPWD"; ${FOREVER}`);
      expect(await keeper.noted(`folder${run}`)).toBe(run === 0 ? home : process.cwd());
    }
  });

  test('is vacated only when a daemonized member has ended too', async () => {
    const keeper = await Keeper.start();
    const run = await keeper.spawn('1', 'setsid sleep 600 & note heir $!');
    await keeper.says(['exited', '1', '0', '0', '']);
    await keeper.hasNoNews();
    const heir = Number(await keeper.noted('heir'));
    expect(statusOf(heir, 'PPid')).toBe(String(run.ancestor));
    process.kill(heir, 'SIGKILL');
    await keeper.says(['vacated', '1', '9', '']);
  });

  test('gets the environment, its own variables and its arguments as they were sent', async () => {
    const keeper = await Keeper.start();
    const script = 'printf "%s|" "$A" "$B" "$OLD" "$1" "$2"';
    await keeper.send(
      ['env', 'OLD', 'old'],
      ['env', 'A', 'a b', 'B', 'shared'],
      ['spawn', '1', 'name', 'label', '-', 'B=own=1', '--', '/bin/sh', '-c', script, 'sh', '', '-- %41\n'],
    );
    expect((await keeper.until('vacated'))[3]).toBe('a b|own=1|||-- %41\n|');
    await keeper.spawn('2', 'echo $B');
    await keeper.says(['exited', '2', '0', '0', 'shared\n']);
  });

  test.each([
    ['-', '0000000000000000'],
    ['t', SIGTERM_BLOCKED],
  ])('with flags %s blocks the signals %s, and has four descriptors', async (flags, mask) => {
    const keeper = await Keeper.start();
    await keeper.spawn('other', FOREVER);
    await keeper.send(['spawn', '1', 'name', 'a label', flags, '--', 'sleep', '600']);
    await keeper.says(identity('1', flags));
    const first = Number((await keeper.next())[6]);
    await untilAsleep(first);
    expect(statusOf(first, 'SigBlk')).toBe(mask);
    expect(readdirSync(`/proc/${first}/fd`)).toEqual(['0', '1', '2', '3']);
  });

  test('can have SIGTERM blocked again from a script', async () => {
    const keeper = await Keeper.start();
    await keeper.spawn('1', 'exec ./screenlock-keeper --block-term grep SigBlk /proc/self/status');
    await keeper.says(['exited', '1', '0', '0', `SigBlk:\t${SIGTERM_BLOCKED}\n`]);
  });

  test.each([
    ['p', [['poke', '1']]],
    ['-', []],
  ])('with flags %s is ready at its first byte, and a second gives %j', async (flags, pokes) => {
    const keeper = await Keeper.start();
    await keeper.spawn('1', 'echo >&3; await more; echo >&3 2>/dev/null; exit 0', flags);
    await keeper.says(['ready', '1']);
    keeper.allow('more');
    await keeper.says(...pokes, ['exited', '1', '0', '0', expect.any(String)]);
  });
});

describe('kill', () => {
  test('ends the whole family, also members that left its session or are stopped, and no other', async () => {
    const keeper = await Keeper.start();
    const other = await keeper.spawn('other', FOREVER);
    const run = await keeper.spawn(
      '1',
      `(setsid sleep 600 & note daemonized $!)
      (setsid sleep 600 & note stopped $!; wait) &
      sh -c 'echo $$ > locker; ${FOREVER}'; note went-on yes`,
    );
    const noted = async (name: string) => Number(await keeper.noted(name));
    const members = [run.first, await noted('daemonized'), await noted('stopped'), await noted('locker')];
    for (const pid of [await noted('stopped'), run.ancestor]) await stop(pid);
    await keeper.send(['kill', '1']);
    await waitFor('the family to end', () => ![run.ancestor, ...members].some(isAlive));
    await keeper.hasNoNews();
    expect(existsSync(keeper.kernel.path('went-on'))).toBe(false);
    expect(isAlive(other.first)).toBe(true);
  });

  test('holds later orders back in their order, though not for ever', async ({ skip }) => {
    const keeper = await Keeper.start();
    const { first } = await keeper.spawn('1', FOREVER);
    if (!(await keeper.kernel.call('trace', first))) skip('ptrace is forbidden');
    const killedAt = performance.now();
    await keeper.send(['kill', '1'], ['tell', 'a', 'x'], keeper.order('2', FOREVER), ['tell', 'b', 'x']);
    await keeper.says(identity('2', '-'), ['told', 'a']);
    expect(performance.now() - killedAt).toBeGreaterThan(1900);
    const rest = [await keeper.next(), await keeper.next()];
    expect(rest.map((words) => words.slice(0, 2).join(' ')).sort()).toEqual(['run 2', 'told b']);
  });

  test('of a run that has not started yet keeps it from starting', async () => {
    const keeper = await Keeper.start();
    await keeper.send(keeper.order('1', 'note started yes'), ['kill', '1']);
    await keeper.spawn('2', 'exit 0');
    await keeper.until('vacated');
    expect(existsSync(keeper.kernel.path('started'))).toBe(false);
  });

  test('still reaches a run whose ancestor was killed, and that loss is no clean exit', async () => {
    const keeper = await Keeper.start();
    const { ancestor, first } = await keeper.spawn('1', FOREVER);
    process.kill(ancestor, 'SIGKILL');
    await keeper.says(['exited', '1', '0', '9', '']);
    await keeper.send(['kill', '1']);
    await waitFor('the first process to end', () => !isAlive(first));
  });
});

describe('daemons', () => {
  test('a second one is turned away', async () => {
    const keeper = await Keeper.start();
    const second = await keeper.kernel.connect(keeper.kernel.path('keeper'));
    expect(await second.line()).toBe('busy');
    await second.expectEnd();
    await keeper.hasNoNews();
  });

  test('the next one hears of each run that is still followed, and of what happened meanwhile', async () => {
    const keeper = await Keeper.start();
    const living = await keeper.spawn('1', `echo >&3; ${FOREVER}`);
    await keeper.says(['ready', '1']);
    const ending = await keeper.spawn('2', 'await end; echo bye; exit 4');
    for (const verb of ['kill', 'dismiss']) {
      await keeper.spawn(verb, FOREVER);
      await keeper.send([verb, verb]);
    }
    await keeper.daemon.close();
    keeper.allow('end');
    await waitFor('the keeper to reap the run', () => !statusOf(ending.ancestor, 'State'));
    expect(await keeper.reconnect()).toEqual([
      identity('1', '-', living),
      ['ready', '1'],
      identity('2', '-', ending),
      ['exited', '2', '4', '0', 'bye\n'],
      ['vacated', '2', '0', 'bye\n'],
    ]);
  });

  test('one that has not asked for the greeting starts nothing', async () => {
    const keeper = await Keeper.start();
    await keeper.dial();
    await keeper.send(keeper.order('1', FOREVER));
    expect(await keeper.greeting()).toEqual([]);
    await keeper.hasNoNews();
  });

  test('bad lines are ignored', async () => {
    const keeper = await Keeper.start();
    const { first } = await keeper.spawn('1', FOREVER);
    const lines = [
      '',
      ' ',
      '%',
      '%zz%0',
      '\0\xff',
      'frob 1',
      'kill',
      'kill 2',
      'dismiss',
      'tell',
      'tell 1',
      'spawn',
      'sync',
      'program x',
      'served x',
      'farewell',
      'order start',
      'want lastRun 99999999999999999999 dueAtMs -1',
    ];
    const spawns = [
      'spawn 2 a b',
      'spawn 2 a b -',
      'spawn 2 a b - --',
      'spawn 2 a b - true',
      'spawn 2 -- true',
    ];
    await keeper.daemon.send([...lines, ...spawns, 'spawn 1 a b - -- true', 'env = x odd', ''].join('\n'));
    await keeper.hasNoNews();
    await keeper.hasNoNews();
    expect(isAlive(first)).toBe(true);
  });

  test('one that sends an endless line is dropped, and its run is not', async () => {
    const keeper = await Keeper.start();
    const run = await keeper.spawn('1', FOREVER);
    while (await keeper.daemon.send('x'.repeat(1 << 20)));
    expect(await keeper.reconnect()).toEqual([identity('1', '-', run)]);
  });
});

describe('the keeper', () => {
  test('ignores the signals that people send to lock daemons', async () => {
    const keeper = await Keeper.start();
    for (const signal of ['SIGPIPE', 'SIGHUP', 'SIGUSR1', 'SIGUSR2']) process.kill(keeper.pid, signal);
    await keeper.hasNoNews();
    await untilAsleep(keeper.pid);
  });

  test('leaves at once if another compositor has the socket, and touches no run of the last keeper', async () => {
    const keeper = await Keeper.start();
    const run = await keeper.spawnWitnessed('1', FOREVER);
    await keeper.crash();
    await keeper.startProcess(process.pid);
    expect(await keeper.kernel.exitCode(keeper.pid)).toBe(3);
    await keeper.daemon.expectEnd();
    expect((await keeper.launch())[0]?.slice(0, 6)).toEqual(identity('1', 'w', run).slice(0, 6));
  });

  test.for([0, null])("serves any compositor if it is given %s for that one's pid", async (unknown) => {
    const keeper = await Keeper.start();
    await keeper.endCompositor();
    await keeper.launch(unknown);
    await keeper.spawn('1', FOREVER);
  });

  test('leaves with the compositor, and takes its runs and files along', async () => {
    const keeper = await Keeper.start();
    const { ancestor, first, witness } = await keeper.spawnWitnessed('1', FOREVER);
    await keeper.endCompositor();
    await waitFor('the run to end', () => ![ancestor, first, witness].some(isAlive));
    expect(keeper.runFolders()).toEqual([]);
    expect(existsSync(keeper.kernel.path('keeper'))).toBe(false);
  });
});
