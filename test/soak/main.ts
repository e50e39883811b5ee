// Injects seeded random faults into locked desktops, and counts how often a request was lost or a promise broke.
import { randomInt } from 'node:crypto';
import { Command, InvalidArgumentError } from 'commander';
import { bootContainer } from '../bed/container.ts';
import type { Machine } from '../bed/machine.ts';
import { Random } from './random.ts';
import { Exposure, LostRequest, planRound, playRound, type Round, SecondPassword } from './round.ts';
import { type Compositor, Scene } from './scene.ts';

const COMPOSITORS: Compositor[] = ['sway', 'labwc', 'sway'];
const ROUNDS_PER_LOGIN = 4;
const MOST_BARREN_LOGINS = 3;
const LOG_LINES = 60;

const injected: string[] = [];
let locks = 0;
/** The first that fits counts a failure. */
const FAILURES = [
  { title: 'Lost requests', type: LostRequest, count: 0 },
  { title: 'Exposures', type: Exposure, count: 0 },
  { title: 'Second passwords', type: SecondPassword, count: 0 },
  { title: 'Lock-outs', type: Error, count: 0 },
];

function wholeNumberFrom(least: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a whole number of ${least} or more.`);
  };
}

async function reportFailure(scene: Scene, round: Round, error: unknown): Promise<void> {
  const failure = FAILURES.find(({ type }) => error instanceof type);
  if (!failure) throw error;
  failure.count += 1;
  console.log(`FAILED (${failure.title}): ${(error as Error).message}`);
  const { hasBuiltin, coversAtOnce, atRequest, atPassword } = round;
  console.log(JSON.stringify({ hasBuiltin, coversAtOnce, atRequest, atPassword }));
  console.log(`The last fault injected: ${injected.at(-1)}`);
  console.log('The faults planned for this lock:');
  for (const { fault, hasty } of round.steps) console.log(`  ${fault.kind}${hasty ? ' (hasty)' : ''}`);
  const log = await scene.desktop.daemon.log('short-precise').catch(String);
  const processes = 'ps -u 1000 -o pid,ppid,state,etimes,comm';
  console.log(`The user's processes:\n${await scene.desktop.root(processes).catch(String)}`);
  console.log(`The daemon's log:\n${log.split('\n').slice(-LOG_LINES).join('\n')}`);
}

/** False after a failure, which may have left the machine in any state. */
async function playLogin(machine: Machine, compositor: Compositor, random: Random, faults: number) {
  const scene = await Scene.start(machine, compositor);
  for (let rounds = 0; rounds < ROUNDS_PER_LOGIN && injected.length < faults; rounds++) {
    const round = planRound(random, compositor, faults - injected.length);
    locks += 1;
    const locker = typeof round.locker === 'string' ? round.locker : `a script that ${round.locker.does}`;
    console.log(`${injected.length}/${faults}: on ${compositor}, by ${round.trigger}, with ${locker}`);
    try {
      await playRound(scene, round, (kind) => injected.push(kind));
    } catch (error) {
      await reportFailure(scene, round, error);
      return false;
    }
  }
  return true;
}

async function soak(random: Random, faults: number): Promise<void> {
  let machine = await bootContainer();
  let barrenLogins = 0;
  try {
    for (let logins = 0; injected.length < faults; logins++) {
      const before = injected.length;
      if (await playLogin(machine, COMPOSITORS[logins % COMPOSITORS.length] ?? 'sway', random, faults))
        continue;
      // A set-up that keeps failing before any fault would never reach the count.
      barrenLogins = injected.length === before ? barrenLogins + 1 : 0;
      if (barrenLogins === MOST_BARREN_LOGINS) return;
      await machine.stop();
      machine = await bootContainer();
    }
  } finally {
    await machine.stop();
  }
}

const { faults, seed } = new Command('npm run soak --')
  .description(
    'Injects random faults into locked desktops. Exits 1 on any lost request, exposure, second password or lock-out.',
  )
  .option('--faults <N>', 'how many to inject', wholeNumberFrom(1), 500)
  .option('--seed <S>', 'repeats the choices of an earlier run', wholeNumberFrom(0), randomInt(2 ** 31))
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .parse()
  .opts<{ faults: number; seed: number }>();

const began = Date.now();
console.log(`Seed ${seed}`);
await soak(new Random(seed), faults);

console.log('\nFaults by kind:');
for (const kind of [...new Set(injected)].sort()) {
  console.log(`${String(injected.filter((other) => other === kind).length).padStart(5)}  ${kind}`);
}
console.log(`\nSeed ${seed}, ${locks} locks, ${Math.round((Date.now() - began) / 1000)} s`);
console.log(`Faults injected: ${injected.length}`);
for (const { title, count } of FAILURES) console.log(`${title}: ${count}`);
process.exitCode = FAILURES.some(({ count }) => count > 0) ? 1 : 0;
