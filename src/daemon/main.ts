// Reads the daemon's flags. launcher.ts runs this.
import { version } from '../../package.json';
import { NAME } from '../common/product.ts';
import { type Flags, parseFlags, USAGE, UsageError } from '../config/flags.ts';
import { runDaemon } from './run.ts';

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
else runDaemon(flags);
