#!/usr/bin/env node
// The daemon's entry point.
import { version } from '../../package.json';
import { NAME } from '../common/product.ts';
import { type Flags, parseFlags, USAGE, UsageError } from '../config/flags.ts';

// Before anything slow: without a listener, SIGUSR1 opens Node's debugger and the others end the process.
for (const signal of ['SIGUSR1', 'SIGHUP', 'SIGTERM']) process.on(signal, () => {});

function readFlags(): Flags {
  try {
    return parseFlags(process.argv.slice(2));
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    process.stderr.write(`${NAME}: ${error.message}\n\n${USAGE}`);
    process.exit(2);
  }
}

const flags = readFlags();
if (flags.help) process.stdout.write(USAGE);
else if (flags.version) process.stdout.write(`${NAME} ${version}\n`);
else (require('./run.ts') as typeof import('./run.ts')).runDaemon(flags);
