// Bundles each program into one file. Usage: node scripts/bundle.mjs [OUTPUT_FOLDER]
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { noticesFor } from './notices.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const outdir = resolve(root, process.argv[2] ?? 'dist');

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: {
    'wayland-screenlock-proxy': 'src/daemon/main.ts',
    'light-outputs': 'src/daemon/light-outputs.ts',
    screenlockctl: 'src/cli/main.ts',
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
writeFileSync(resolve(outdir, 'THIRD-PARTY-NOTICES'), noticesFor(metafile));
