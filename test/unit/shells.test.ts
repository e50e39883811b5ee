import { expect, test } from 'vitest';
import { recogniseShell } from '../../src/core/choice/shells.ts';

test.for([
  ['qs', 'qs -p /usr/share/quickshell/dms', 'dms'],
  ['qs', 'qs -p /run/user/1000/danklinux-shell/3fa9c2', 'dms'],
  ['.quickshell-wra', 'quickshell --config=dms', 'dms'],
  ['qs', 'qs -c noctalia-shell', 'noctalia-4'],
  ['noctalia', 'noctalia --daemon', 'noctalia'],
  ['qs', 'qs -dc caelestia -n', 'caelestia'],
  ['quickshell', 'quickshell -n -p /usr/share/omarchy/shell', 'omarchy'],
  ['qs', 'qs -p /home/dms-fan/bar.qml', 'quickshell'],
  ['quickshell', '/usr/bin/quickshell', 'quickshell'],
  ['qs', 'qs -c caelestia ipc call lock lock', undefined],
  ['noctalia', 'noctalia msg session lock', undefined],
  ['vim', 'vim -p dms', undefined],
] as const)('%s, run as "%s", is %s', ([name, command, id]) => {
  expect(recogniseShell(name, command.split(' '))?.id).toBe(id);
});
