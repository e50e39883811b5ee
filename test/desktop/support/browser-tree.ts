// The test desktop with real browsers, PipeWire, the GTK portal and an SSH server.
import { extendTree } from '../../bed/tree.ts';

const PACKAGES = [
  'firefox-esr firefox-esr-l10n-de chromium',
  'pipewire pipewire-pulse wireplumber',
  'xdg-desktop-portal xdg-desktop-portal-gtk',
  'openssh-server openssh-client',
].flatMap((line) => line.split(' '));

/** Each test starts the servers that it needs. */
const SCRIPT = `
  systemctl disable ssh.service
  systemctl --global disable pipewire.service pipewire.socket pipewire-pulse.service pipewire-pulse.socket filter-chain.service`;

export function browserTree(): Promise<string> {
  return extendTree('browser-tree', PACKAGES, SCRIPT);
}
