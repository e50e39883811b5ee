// Usage: node scripts/test.mjs PART...
//   quick  npm test: what every change needs, in a few minutes
//   rest   everything else that CI runs, and nothing of `quick`
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import {
  ensureNodeModules,
  ensureSystemPackages,
  fail,
  isRoot,
  root,
  run,
  succeeds,
} from './setup-steps.mjs';

const QUICK_DESKTOP = ['lock', 'sleep', 'triggers', 'unlock'].map(
  (name) => `test/desktop/daemon/${name}.test.ts`,
);
const DESKTOP = readdirSync(join(root, 'test/desktop'), { recursive: true, encoding: 'utf8' })
  .filter((path) => path.endsWith('.test.ts'))
  .map((path) => join('test/desktop', path));

/** @type {(script: string, ...args: string[]) => string[]} */
const npmRun = (script, ...args) => ['npm', 'run', '--silent', script, '--', ...args];

/**
 * @param {string} title
 * @param {string[]} command
 */
async function step(title, command = npmRun(title)) {
  console.error(`\n== ${title}`);
  run(...command);
  // A signal that came meanwhile is handled here.
  await setTimeout();
}

/**
 * @param {string} title
 * @param {string[]} command
 */
function startInBackground(title, [program = '', ...args]) {
  const folder = mkdtempSync(join(tmpdir(), 'screenlock-test-'));
  const log = join(folder, 'output');
  const output = openSync(log, 'w');
  const child = spawn(program, args, { cwd: root, stdio: ['ignore', output, output], detached: true });
  const ended = once(child, 'exit');
  process.on('exit', () => {
    rmSync(folder, { recursive: true });
    if (child.pid && child.exitCode === null && child.signalCode === null) process.kill(-child.pid);
  });
  return {
    /** A daemon that gets no processor time is taken to hang, so the desktop tests must come first. */
    giveWay() {
      // A kernel that groups processes by session weighs the groups by a nice value of their own.
      if (child.exitCode === null)
        succeeds(`renice -n 19 -g ${child.pid}; echo 19 >/proc/${child.pid}/autogroup`);
    },
    /** Waits for the command and prints its output. If it failed, so do we. */
    async finish() {
      console.error(`\n== ${title}`);
      const [code] = await ended;
      await new Promise((written) => process.stdout.write(readFileSync(log), written));
      if (code !== 0) process.exit(code ?? 1);
    },
  };
}

async function quick() {
  const smallModel = ['env', 'MODEL_BUDGET=2', ...npmRun('test:model', '-t', 'invariants hold')];
  const model = startInBackground('test:model, with two requests or faults', smallModel);
  for (const script of ['lint', 'lint:helpers', 'typecheck', 'test:unit', 'test:addon', 'test:native'])
    await step(script);
  model.giveWay();
  if (isRoot) await step('test:desktop, the basic tests', npmRun('test:desktop', ...QUICK_DESKTOP));
  await model.finish();
}

async function rest() {
  // Two commands at once could not both use apt.
  await ensureSystemPackages('build', 'clang', 'fuzzer', 'bed', 'vm');
  const model = startInBackground('test:model', npmRun('test:model'));
  await step('lint:cpp');
  model.giveWay();
  const others = DESKTOP.filter((file) => !QUICK_DESKTOP.includes(file));
  await step('test:desktop, the other tests', npmRun('test:desktop', ...others));

  // None of these three keeps two cores busy.
  const soak = startInBackground('soak', npmRun('soak', '--faults', '40', '--seed', '1'));
  const fuzz = startInBackground('fuzz', npmRun('fuzz', '--seconds', '15', '--seed', '1'));
  fuzz.giveWay();
  await step('the tour', ['env', '-u', 'WAYLAND_DISPLAY', ...npmRun('start')]);
  await soak.finish();
  await fuzz.finish();
  // The virtual machines would leave it no time.
  await model.finish();
  await step('test:vm');
}

const parts = process.argv.slice(2);
if (parts.length === 0 || parts.some((part) => part !== 'quick' && part !== 'rest'))
  fail('This takes no arguments. To run some tests only, see docs/development.md.');
const gone = QUICK_DESKTOP.find((file) => !DESKTOP.includes(file));
if (gone) fail(`scripts/test.mjs names ${gone}, which does not exist.`);
if (!isRoot && (parts.includes('rest') || process.env.CI === 'true'))
  fail(
    `The desktop tests need root, and ${parts.includes('rest') ? 'this command' : 'CI'} may not leave them out.`,
  );

// A command in the background has a process group of its own, so it ends only if we leave through `exit`.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));
ensureNodeModules();
if (parts.includes('quick')) await quick();
if (parts.includes('rest')) await rest();

console.error('\nPassed.');
if (!isRoot) {
  console.error(`Left out, because they need root: the desktop tests, and any test listed as skipped above.
To see a real lock, run this as root, or: npm run test:desktop -- ${QUICK_DESKTOP[0]}`);
}
if (!parts.includes('rest')) {
  console.error(
    'npm run test:all adds the C++ linters, the full model, all desktop tests, the fuzzer, the tour, a soak and the virtual machine.',
  );
}
