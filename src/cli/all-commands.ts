// The entry point of the bundle with the argument parser and every command.
import { CommanderError } from 'commander';
import { buildProgram } from './program.ts';

const EXIT_USAGE = 2;

export async function runCommand(): Promise<void> {
  try {
    await buildProgram().parseAsync();
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    // Commander has printed its own message by now.
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_USAGE;
  }
}
