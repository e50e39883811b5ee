// niri has no protocol for the outputs' power, but its IPC does the same. It lights them at any input by itself.
import { log } from '../../common/log.ts';
import { messageOf } from '../../common/text.ts';
import { askSocket } from './ask-socket.ts';

/** Never rejects. */
export async function setNiriOutputsDark(socket: string, dark: boolean): Promise<void> {
  const request = JSON.stringify({ Action: { [dark ? 'PowerOffMonitors' : 'PowerOnMonitors']: {} } });
  const reply = await askSocket(socket, `${request}\n`, '\n').catch(messageOf);
  if (!reply.startsWith('{"Ok"'))
    log.warn(`niri did not switch the outputs ${dark ? 'off' : 'on'}: ${reply}`);
}
