// Writes the man pages and the completions, laid out as under PREFIX/share.
// Usage: tsx packaging/share.ts [OUTPUT_FOLDER]
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildProgram } from '../src/cli/program.ts';
import { NAME } from '../src/common/product.ts';
import { bash, fish, zsh } from './completions.ts';
import { CONFIG_PAGE, configPage, controlPage, daemonPage } from './man-pages.ts';

const program = buildProgram();
const files = {
  'man/man1/screenlockctl.1': controlPage(program),
  [`man/man1/${NAME}.1`]: daemonPage(),
  [`man/man5/${CONFIG_PAGE}.5`]: configPage(),
  'bash-completion/completions/screenlockctl': bash(program),
  'zsh/site-functions/_screenlockctl': zsh(program),
  'fish/vendor_completions.d/screenlockctl.fish': fish(program),
};

for (const [name, text] of Object.entries(files)) {
  const file = join(process.argv[2] ?? 'dist/share', name);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}
