#!/usr/bin/env node
import { CommanderError } from 'commander';
import { buildProgram } from './program.ts';

const EXIT_USAGE = 2;

function report(error: unknown): number {
  // Commander has printed its own message by now.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_USAGE;
  const ourBug = error instanceof TypeError || error instanceof ReferenceError || !(error instanceof Error);
  console.error('screenlockctl:', ourBug ? error : error.message);
  return 1;
}

// The reader has gone, as with `status --watch | head -n 1`.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? undefined : 1),
);
// People send SIGUSR1 to lock daemons by habit, and Node would open its debugger port.
process.on('SIGUSR1', () => {});

buildProgram()
  .parseAsync()
  .catch((error: unknown) => {
    process.exitCode = report(error);
  });
