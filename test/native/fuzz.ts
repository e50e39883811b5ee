// npm run fuzz -- [--seconds N] [--seed S] [INPUT]...
// Fuzzes the witness's parser and ledger, or replays the inputs of earlier findings.
import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { cache, compile } from './build.ts';

const { values, positionals } = parseArgs({
  options: { seconds: { type: 'string', default: '60' }, seed: { type: 'string' } },
  allowPositionals: true,
});
for (const [name, value] of Object.entries(values)) {
  if (/^[1-9]\d*$/.test(value)) continue;
  console.error(`--${name} takes a whole number above 0`);
  process.exit(2);
}

const compiler = ['clang++', '-O1', '-fsanitize=fuzzer'];
const target = await compile('fuzz', compiler, ['native/witness', 'test/native/fuzz'], {
  except: 'native/witness/main.cpp',
});
// For a seed to repeat its inputs, they must depend neither on earlier runs nor on the clock.
const corpus = join(cache, values.seed ? 'seeded-corpus' : 'corpus');
if (values.seed) rmSync(corpus, { recursive: true, force: true });
mkdirSync(corpus, { recursive: true });

const flags = [
  `-max_total_time=${values.seconds}`,
  '-max_len=256',
  '-len_control=0',
  ...(values.seed ? [`-seed=${values.seed}`, '-reload=0'] : ['-entropic_scale_per_exec_time=1']),
  '-timeout=60',
  '-print_funcs=0',
  '-print_final_stats=1',
];
const inputs = positionals.length > 0 ? positionals : ['-verbosity=0', corpus];
const command = [target, ...flags, `-artifact_prefix=${cache}/`, ...inputs];
// libFuzzer also makes inputs of the values that it sees compared, and some of those are addresses.
const [program = '', ...args] = values.seed ? ['setarch', '--addr-no-randomize', ...command] : command;
const { status } = spawnSync(program, args, { stdio: 'inherit' });
process.exit(status ?? 1);
