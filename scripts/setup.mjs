// Installs what a command needs, then runs it.
// Usage: node scripts/setup.mjs [--bed | --vm] COMMAND [ARGUMENT]...
import { ensureNodeModules, ensureSystemPackages, run, runAsRoot } from './setup-steps.mjs';

const command = process.argv.slice(2);
const groups = { '--bed': ['bed'], '--vm': ['bed', 'vm'] }[command[0]];

ensureNodeModules();
if (groups) {
  await ensureSystemPackages(...groups);
  await runAsRoot(...command.slice(1));
} else {
  run(...command);
}
