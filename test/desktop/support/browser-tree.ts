// The test desktop with real browsers, and a sound server that plays to nowhere.
import { extendTree } from '../../bed/tree.ts';

const PACKAGES = ['firefox-esr', 'firefox-esr-l10n-de', 'chromium', 'pulseaudio'];

export function browserTree(): Promise<string> {
  return extendTree('browser-tree', PACKAGES);
}
