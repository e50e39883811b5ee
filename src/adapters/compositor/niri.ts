// niri has no protocol for the outputs' power, but its IPC does the same. It lights them at any input by itself.
import { messageOf, printable } from '../../common/text.ts';
import { askSocket } from './ask-socket.ts';

/** Gives why niri did not switch them, or null. Never rejects. */
export async function setNiriOutputsDark(socket: string, dark: boolean): Promise<string | null> {
  const request = JSON.stringify({ Action: { [dark ? 'PowerOffMonitors' : 'PowerOnMonitors']: {} } });
  const reply = await askSocket(socket, `${request}\n`, '\n').catch(messageOf);
  return reply.startsWith('{"Ok"') ? null : `niri did not switch the outputs: ${printable(reply.trim())}`;
}
