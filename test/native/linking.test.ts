// Lazy binding leaves relayed bytes on the stack, but only on some processors, so the tests of wiping can miss it.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cache } from './build.ts';

test.each(['witness', 'keeper'])('the tested %s binds its symbols at its start', (name) => {
  const program = join(cache, `screenlock-${name}`);
  expect(execFileSync('readelf', ['--dynamic', program], { encoding: 'utf8' })).toContain('BIND_NOW');
});
