// Bundles each program into one file. Usage: node scripts/bundle.mjs [OUTPUT_FOLDER]
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { noticesFor } from './notices.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const outdir = resolve(root, process.argv[2] ?? 'dist');

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: {
    'wayland-screenlock-proxy': 'src/daemon/launcher.ts',
    daemon: 'src/daemon/main.ts',
    screenlockctl: 'src/cli/main.ts',
    'screenlockctl-commands': 'src/cli/all-commands.ts',
  },
  outdir,
  outExtension: { '.js': '.cjs' },
  bundle: true,
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  logLevel: 'warning',
  metafile: true,
});

// One wide character, which esbuild leaves in a regular expression, doubles the memory for a whole source.
/** @param {string} letter */
const escaped = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`;
for (const file of Object.keys(metafile.outputs).map((output) => resolve(root, output))) {
  writeFileSync(file, readFileSync(file, 'utf8').replace(/[\u0080-\uffff]/g, escaped));
}
writeFileSync(resolve(outdir, 'THIRD-PARTY-NOTICES'), noticesFor(metafile));
