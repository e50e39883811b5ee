// npm start: builds and runs the daemon in this session, or shows it on the sandbox desktop where there is none.
import { spawn } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import {
  ensureNativeBuild,
  ensureNodeModules,
  ensureSystemPackages,
  fail,
  root,
  run,
  runAsRoot,
  succeeds,
} from './setup-steps.mjs';

const flags = process.argv.slice(2);

function missingForSession() {
  const { WAYLAND_DISPLAY, XDG_RUNTIME_DIR = '' } = process.env;
  if (!WAYLAND_DISPLAY) return 'WAYLAND_DISPLAY is not set';
  const socket = statSync(resolve(XDG_RUNTIME_DIR, WAYLAND_DISPLAY), { throwIfNoEntry: false });
  if (!socket?.isSocket()) return `no compositor is at ${WAYLAND_DISPLAY}`;
  return succeeds('loginctl show-session auto') ? undefined : 'logind knows no session of yours';
}

function runDaemon() {
  run(process.execPath, 'scripts/bundle.mjs');
  const unit = readFileSync(join(root, 'systemd/wayland-screenlock-proxy.service.in'), 'utf8');
  const nodeFlags = /@NODE@ (.*) @DAEMON@/.exec(unit)?.[1]?.split(' ');
  if (!nodeFlags) fail("The unit's template has no flags between @NODE@ and @DAEMON@.");
  const args = [...nodeFlags, join(root, 'dist/wayland-screenlock-proxy.cjs'), ...flags];
  // npm moved to the checkout, but a relative --config starts where the user is.
  const daemon = spawn(process.execPath, args, { cwd: process.env.INIT_CWD, stdio: 'inherit' });
  for (const signal of /** @type {const} */ (['SIGINT', 'SIGTERM']))
    process.on(signal, () => daemon.kill(signal));
  daemon.on('exit', (code) => process.exit(code ?? 1));
}

const missing = missingForSession();
if (flags.some((flag) => ['-h', '--help', '--version'].includes(flag))) {
  ensureNodeModules();
  runDaemon();
} else if (missing) {
  console.log(`There is no logind Wayland session here (${missing}).`);
  console.log('Running the same daemon on a sandbox desktop instead: Debian 13 with sway, in a container.');
  if (flags.length > 0) console.log(`The sandbox has its own settings and ignores: ${flags.join(' ')}`);
  ensureNodeModules();
  await ensureSystemPackages('bed');
  await runAsRoot('tsx', 'scripts/demo.ts');
} else {
  ensureNodeModules();
  await ensureNativeBuild();
  runDaemon();
}
