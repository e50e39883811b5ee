#!/usr/bin/env node
import { join } from 'node:path';
import { lock } from './commands/lock.ts';
import { status } from './commands/status.ts';

function report(error: unknown): void {
  const ourBug = error instanceof TypeError || error instanceof ReferenceError || !(error instanceof Error);
  console.error('screenlockctl:', ourBug ? error : error.message);
  process.exitCode = 1;
}

/** Scripts poll `status` and keys run `lock`. Reading the other commands would take longer than either. */
async function run([command, ...flags]: string[]): Promise<void> {
  if (command === 'status' && flags.every((flag) => flag === '--json'))
    return status({ json: flags.length > 0 });
  if (command === 'lock' && flags.every((flag) => flag === '--wait')) return lock({ wait: flags.length > 0 });
  const commands: typeof import('./all-commands.ts') = require(join(__dirname, 'screenlockctl-commands.cjs'));
  return commands.runCommand();
}

// The reader has gone, as with `status --watch | head -n 1`.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? undefined : 1),
);
// People send SIGUSR1 to lock daemons by habit, and Node would open its debugger port.
process.on('SIGUSR1', () => {});

run(process.argv.slice(2)).catch(report);
