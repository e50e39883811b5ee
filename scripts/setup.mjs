// Installs what a command needs, then runs it.
// Usage: node scripts/setup.mjs [--native | --sanitizers | --fuzzer | --bed | --vm] COMMAND [ARGUMENT]...
import {
  ensureNativeBuild,
  ensureNodeModules,
  ensureSystemPackages,
  run,
  runAsRoot,
} from './setup-steps.mjs';

const [need = '', ...command] = process.argv.slice(2);

ensureNodeModules();
if (need === '--bed' || need === '--vm') {
  await (need === '--vm' ? ensureSystemPackages('bed', 'vm') : ensureSystemPackages('bed'));
  await runAsRoot(...command);
} else if (need === '--native') {
  await ensureNativeBuild();
  run(...command);
} else if (need === '--sanitizers' || need === '--fuzzer') {
  await (need === '--fuzzer' ? ensureSystemPackages('fuzzer') : ensureSystemPackages('build', 'sanitizers'));
  run(...command);
} else {
  run(need, ...command);
}
