// Bundles each program into one file. Usage: node scripts/bundle.mjs [OUTPUT_FOLDER]
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

await build({
  absWorkingDir: fileURLToPath(new URL('..', import.meta.url)),
  entryPoints: {
    'wayland-screenlock-proxy': 'src/daemon/main.ts',
    screenlockctl: 'src/cli/main.ts',
  },
  outdir: process.argv[2] ?? 'dist',
  outExtension: { '.js': '.cjs' },
  bundle: true,
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  logLevel: 'warning',
});
