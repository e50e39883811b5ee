// npm test: the quick checks first, then the desktop tests.
import { run } from './setup-steps.mjs';

for (const script of ['lint', 'typecheck', 'test:unit', 'test:model', 'test:addon', 'test:desktop']) {
  console.error(`\n== ${script}`);
  run('npm', 'run', '--silent', script);
}
