// The virtual machine's disk: the container's tree plus a kernel, software OpenGL, Hyprland, the display managers and QEMU.
// It holds packages only. The product and all configuration arrive on a second disk at each boot.
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { cached, onHost, withProgress } from './host.ts';
import { APT_INSTALL, extendTree } from './tree.ts';

const PACKAGES = [
  'linux-image-amd64 initramfs-tools zstd libgl1-mesa-dri libegl-mesa0 wcm foot',
  'gdm3 lightdm lightdm-gtk-greeter sddm sddm-theme-maldives',
  'xserver-xorg-core xserver-xorg-input-libinput',
  'qemu-system-x86',
].flatMap((line) => line.split(' '));

// They come last, so that they replace only those of the packages above that are too old for them.
const BACKPORTS = 'hyprland hyprlock hyprland-guiutils uwsm quickshell qt6-wayland qml6-module-qtquick';

// Emulation is slow, so the initial RAM disk gets the disk driver and nothing else.
const PREPARE = `
  ${APT_INSTALL} -t trixie-backports ${BACKPORTS}
  apt-get clean
  printf 'MODULES=list\\nFSTYPE=ext4\\n' > /etc/initramfs-tools/conf.d/bed
  printf 'virtio_pci\\nvirtio_blk\\next4\\n' > /etc/initramfs-tools/modules
  update-initramfs -u -k all
  rm -f /etc/systemd/system/display-manager.service
  systemctl set-default multi-user.target
  cat > /etc/systemd/system/bed-agent.service <<'UNIT'
[Service]
ExecStartPre=/usr/bin/tar -xf /dev/vdb -C / --keep-directory-symlink --no-overwrite-dir
ExecStart=/bin/sh /bed/boot.sh
[Install]
WantedBy=multi-user.target
UNIT
  systemctl enable bed-agent.service
  journalctl --update-catalog
  /usr/lib/systemd/systemd-update-done`;

export interface Image {
  /** The same files as on the disk, for work that is quicker outside the machine. */
  tree: string;
  disk: string;
  kernel: string;
  initrd: string;
}

export async function vmImage(): Promise<Image> {
  const tree = await extendTree('vm-tree', PACKAGES, PREPARE);
  const folder = await cached('vm-image', [tree], (into) =>
    withProgress('Writing the disk of the virtual machine (once)', async () => {
      await onHost(['mkfs.ext4', '-q', '-O', '^has_journal', '-d', tree, join(into, 'disk.img'), '8G']);
      copyFileSync(join(tree, 'vmlinuz'), join(into, 'kernel'));
      copyFileSync(join(tree, 'initrd.img'), join(into, 'initrd'));
    }),
  );
  return {
    tree,
    disk: join(folder, 'disk.img'),
    kernel: join(folder, 'kernel'),
    initrd: join(folder, 'initrd'),
  };
}
