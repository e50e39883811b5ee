// niri has no protocol for the outputs' power, but its IPC does the same. It lights them at any input by itself.
import { connect } from 'node:net';
import { log } from '../../log.ts';

const ANSWER_MS = 2000;

/** Never rejects. */
export function setNiriOutputsDark(socket: string, dark: boolean): Promise<void> {
  return new Promise((resolve) => {
    const stream = connect(socket).setTimeout(ANSWER_MS, () => stream.destroy(new Error('no answer')));
    const complain = (why: string): void =>
      log.warn(`niri did not switch the outputs ${dark ? 'off' : 'on'}: ${why}`);
    stream.once('data', (reply) => {
      if (!String(reply).startsWith('{"Ok"')) complain(String(reply).trim());
      stream.destroy();
    });
    stream.on('error', (error) => complain(error.message)).on('close', () => resolve());
    stream.write(`${JSON.stringify({ Action: { [dark ? 'PowerOffMonitors' : 'PowerOnMonitors']: {} } })}\n`);
  });
}
