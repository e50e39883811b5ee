// Tells the keepers that a stopped daemon has left behind to take no more requests.
import { existsSync, readdirSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { stateFolder } from '../../common/paths.ts';
import { encodeLine } from './link.ts';

const ANSWER_MS = 2500;

/** A keeper hangs up once it has read everything. One that serves a daemon, or is gone, is left alone. */
function retire(socket: string): Promise<void> {
  return new Promise((resolve) => {
    const stream = connect(socket).setTimeout(ANSWER_MS, () => stream.destroy());
    stream.on('error', () => stream.destroy());
    stream.on('close', () => resolve());
    stream.resume().end(encodeLine(['farewell', '0']));
  });
}

export async function retireKeepers(): Promise<void> {
  const folder = stateFolder();
  const sockets = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.sock')) : [];
  await Promise.all(sockets.map((name) => retire(join(folder, name))));
}
