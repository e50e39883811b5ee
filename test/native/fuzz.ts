// npm run fuzz -- [--seconds N] [INPUT]...
// Fuzzes the witness's parser and ledger, or replays the inputs of earlier findings.
import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { cache, compile } from './build.ts';

const { values, positionals } = parseArgs({
  options: { seconds: { type: 'string', default: '60' } },
  allowPositionals: true,
});
if (!/^[1-9]\d*$/.test(values.seconds)) {
  console.error('--seconds takes a whole number above 0');
  process.exit(2);
}

const compiler = ['clang++', '-O1', '-fsanitize=fuzzer'];
const target = await compile('fuzz', compiler, ['native/witness', 'test/native/fuzz'], {
  except: 'native/witness/main.cpp',
});
const corpus = join(cache, 'corpus');
mkdirSync(corpus, { recursive: true });

const flags = [
  `-max_total_time=${values.seconds}`,
  '-max_len=256',
  '-len_control=0',
  '-entropic_scale_per_exec_time=1',
  '-timeout=60',
  '-print_funcs=0',
  '-print_final_stats=1',
];
const inputs = positionals.length > 0 ? positionals : ['-verbosity=0', corpus];
const { status } = spawnSync(target, [...flags, `-artifact_prefix=${cache}/`, ...inputs], {
  stdio: 'inherit',
});
process.exit(status ?? 1);
