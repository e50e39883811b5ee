// npm test: the quick checks first, then the desktop tests.
import { run } from './setup-steps.mjs';

const scripts = ['lint', 'typecheck', 'test:unit', 'test:model', 'test:addon', 'test:native', 'test:desktop'];

for (const script of scripts) {
  console.error(`\n== ${script}`);
  run('npm', 'run', '--silent', script);
}
