// The Debian root file system that every bed starts from. It is built once and never changed.
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE, cached, execute, nspawn, onHost, outputOf, withProgress } from './host.ts';

const STABLE = 'trixie';
const SUITE = process.env.BED_SUITE ?? STABLE;
const isCi = process.env.CI === 'true';
const PACKAGES = [
  'systemd systemd-sysv dbus dbus-user-session libpam-systemd login udev polkitd procps kbd',
  'sway swaybg labwc wayfire swaylock gtklock swayidle fonts-dejavu-core',
  'wtype grim wlr-randr strace man-db zsh fish sudo waybar',
  'mako-notifier libnotify-bin libglib2.0-bin python3-dbusmock python3-gi python3-dbus mpv',
  'nodejs npm libnode-dev g++ make pkgconf git dpkg-dev ca-certificates',
  'libwayland-dev wayland-protocols libsystemd-dev wayfire-dev libwf-config-dev libglib2.0-dev',
  'libpam0g-dev libxkbcommon-dev libfcft-dev libpixman-1-dev libpng-dev libjpeg-dev libexif-dev',
  'libpam-google-authenticator locales fonts-droid-fallback',
].flatMap((line) => line.split(' '));
const BACKPORTS = ['hyprlock', 'hypridle'];

/** Debian testing drops Wayfire at times, so only the stable tree has it. Elsewhere its tests fail. */
export const isAvailable = (name: string) => SUITE === STABLE || !/wayfire|wf-config/.test(name);

export const APT_INSTALL = 'DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends';

/** The host's own Debian mirror. Elsewhere there is none, and mmdebstrap picks its default. */
async function hostMirror(): Promise<string[]> {
  const { stdout } = await execute([
    'sh',
    '-c',
    `apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian'`,
  ]);
  return stdout
    .split('\n')
    .filter((uri) => /^https?:/.test(uri))
    .slice(0, 1);
}

/** How the host reaches and trusts that mirror. */
async function hostAptOptions(): Promise<string[]> {
  const { stdout } = await execute(['sh', '-c', 'apt-config dump']);
  return stdout
    .split('\n')
    .filter((line) => /^Acquire::(https?::Proxy|Check-Valid-Until|Check-Date) /i.test(line));
}

/** Runs a script in a tree without booting it, with the host's network. `options` go to systemd-nspawn. */
export async function inTree(tree: string, script: string, options: string[] = []): Promise<string> {
  const { argv } = nspawn(tree, ['--console=pipe', ...options, 'sh', '-ec', script]);
  return outputOf(script, await execute(argv, { input: null }));
}

async function addBackports(tree: string): Promise<void> {
  // Later suites have these packages themselves.
  const script = `
    sed -n 's/ ${STABLE} / ${STABLE}-backports /p' /etc/apt/sources.list > /etc/apt/sources.list.d/backports.list
    apt-get update
    ${APT_INSTALL} ${BACKPORTS.join(' ')}
    systemctl --global disable hypridle.service
    apt-get clean`;
  await inTree(tree, script).catch((error) => {
    if (isCi) throw error;
    rmSync(join(tree, 'etc/apt/sources.list.d/backports.list'), { force: true });
    console.error(
      `WARNING: the bed lacks ${BACKPORTS.join(' and ')}, so nothing tests them. Delete ${CACHE} to try again.\n${error.message}`,
    );
  });
}

export const hasHyprlock = (tree: string): boolean => existsSync(join(tree, 'usr/bin/hyprlock'));

export async function baseTree(): Promise<string> {
  const base = await cached('tree', [SUITE, PACKAGES, BACKPORTS], (tree) =>
    withProgress(`Building the test desktop from Debian ${SUITE} (once, a few minutes)`, async () => {
      await onHost([
        'mmdebstrap',
        '--variant=minbase',
        `--include=${PACKAGES.filter(isAvailable).join(',')}`,
        '--dpkgopt=force-unsafe-io',
        ...(await hostAptOptions()).map((option) => `--aptopt=${option}`),
        SUITE,
        tree,
        ...(await hostMirror()),
      ]);
      await addBackports(tree);
    }),
  );
  if (isCi && !hasHyprlock(base))
    throw new Error(`CI needs hyprlock, which this bed lacks. Delete ${CACHE} to try again.`);
  return base;
}

/** A cached copy of the base tree with more packages, after `script` has run in it. */
export async function extendTree(name: string, packages: string[], script = ''): Promise<string> {
  const base = await baseTree();
  return cached(name, [base, packages, script], (tree) =>
    withProgress(`Adding packages for ${name} (once, a few minutes)`, async () => {
      await onHost(['cp', '-a', '--reflink=auto', `${base}/.`, tree]);
      await inTree(tree, `apt-get update\n${APT_INSTALL} ${packages.join(' ')}\napt-get clean\n${script}`);
    }),
  );
}
