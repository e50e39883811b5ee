// Installs what a command needs, then runs it.
// Usage: node scripts/setup.mjs [--native | --sanitizers | --fuzzer | --bed | --vm] COMMAND [ARGUMENT]...
import {
  ensureNativeBuild,
  ensureNodeModules,
  ensureSystemPackages,
  run,
  runAsRoot,
} from './setup-steps.mjs';

const [need, ...command] = process.argv.slice(2);
const groups = { '--bed': ['bed'], '--vm': ['bed', 'vm'] }[need];

ensureNodeModules();
if (groups) {
  await ensureSystemPackages(...groups);
  await runAsRoot(...command);
} else if (need === '--native') {
  await ensureNativeBuild();
  run(...command);
} else if (need === '--sanitizers' || need === '--fuzzer') {
  await ensureSystemPackages(need.slice(2));
  run(...command);
} else {
  run(need, ...command);
}
