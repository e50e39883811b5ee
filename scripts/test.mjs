// npm test: the quick checks first, then the desktop tests. The model needs only one core, so it runs beside them.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { ensureNodeModules, root, run } from './setup-steps.mjs';

const IN_TURN = [
  'lint',
  'lint:helpers',
  'typecheck',
  'test:unit',
  'lint:cpp',
  'test:addon',
  'test:native',
  'test:desktop',
];
const BESIDE = 'test:model';

/**
 * Gives a function that waits for the script, prints its output and gives its exit code.
 * @param {string} script
 */
function startInBackground(script) {
  const folder = mkdtempSync(join(tmpdir(), 'screenlock-test-'));
  const log = join(folder, 'output');
  const output = openSync(log, 'w');
  const child = spawn('nice', ['-n', '19', 'npm', 'run', '--silent', script], {
    cwd: root,
    stdio: ['ignore', output, output],
    detached: true,
  });
  const ended = once(child, 'exit');
  // Its process group is its own, so it ends only if we leave through `exit`.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));
  process.on('exit', () => {
    rmSync(folder, { recursive: true });
    if (child.pid && child.exitCode === null && child.signalCode === null) process.kill(-child.pid);
  });
  return async () => {
    const [code] = await ended;
    process.stdout.write(readFileSync(log));
    return code ?? 1;
  };
}

ensureNodeModules();
const finish = startInBackground(BESIDE);
for (const script of IN_TURN) {
  console.error(`\n== ${script}`);
  run('npm', 'run', '--silent', script);
  // A signal that came meanwhile is handled here.
  await setTimeout();
}
console.error(`\n== ${BESIDE}`);
process.exitCode = await finish();
