// The real fprintd and pam_fprintd, with libfprint's virtual reader.
import type { Desktop } from '../../bed/desktop.ts';
import { quote } from '../../bed/host.ts';
import { USER } from '../../bed/machine.ts';
import { extendTree } from '../../bed/tree.ts';
import { waitFor } from '../../bed/wait.ts';

const SOCKET = '/run/virtual-reader/socket';
const DEVICE = 'net.reactivated.Fprint /net/reactivated/Fprint/Device/0 net.reactivated.Fprint.Device';
const DROP_IN = `[Service]\nEnvironment=FP_VIRTUAL_DEVICE=${SOCKET}\nRuntimeDirectory=virtual-reader\n`;

export const FINGER_CHECKER = 'screenlock-fing';

export function fingerprintTree(): Promise<string> {
  return extendTree('fingerprint-tree', ['fprintd', 'libpam-fprintd']);
}

export class Reader {
  private constructor(private readonly desktop: Desktop) {}

  /** Starts fprintd, and enrols the owner's finger unless an earlier test has. */
  static async plugIn(desktop: Desktop): Promise<Reader> {
    const reader = new Reader(desktop);
    if ((await desktop.root(`fprintd-list ${USER} || true`)).includes('#0')) return reader;
    await desktop.write('/run/systemd/system/fprintd.service.d/virtual.conf', DROP_IN);
    await desktop.root('systemctl daemon-reload && systemctl restart fprintd');
    const enrolling = await desktop.spawn(`fprintd-enroll ${USER}`, { as: 'root' });
    await reader.waitUntilReady();
    await reader.send(...Array(5).fill('SCAN owner'));
    if ((await enrolling.wait()) !== 0) throw new Error(`Cannot enrol: ${await enrolling.output()}`);
    return reader;
  }

  async isReady(): Promise<boolean> {
    return (await this.desktop.root(`busctl get-property ${DEVICE} finger-needed`)) === 'b true';
  }

  async waitUntilReady(isWanted = true): Promise<void> {
    const what = `the reader to ${isWanted ? 'want a finger' : 'rest'}`;
    await waitFor(what, async () => (await this.isReady()) === isWanted);
  }

  /** Only `owner` is enrolled. */
  async touch(finger: 'owner' | 'stranger'): Promise<void> {
    await this.waitUntilReady();
    await this.send(`SCAN ${finger}`);
  }

  /** A touch that the reader cannot make out. */
  async brush(): Promise<void> {
    await this.waitUntilReady();
    await this.send('RETRY 2');
  }

  /** The reader closes the connection once it has acted on the command. */
  private async send(...commands: string[]): Promise<void> {
    const script = `import socket, sys
for command in sys.argv[1:]:
    reader = socket.socket(socket.AF_UNIX)
    reader.connect('${SOCKET}')
    reader.send(command.encode())
    reader.recv(1)`;
    await this.desktop.root(['python3', '-c', script, ...commands].map(quote).join(' '));
  }
}
