import { connect, type Socket } from 'node:net';
import { log } from '../../log.ts';
import { messageOf } from '../../text.ts';
import { encodeFrame, FrameDecoder, type Message } from './wayfire-frames.ts';

export interface WayfireKey {
  /** Replaces the binding. With the same binding it does nothing, unless the last attempt failed. */
  rebind(binding: string): void;
  close(): void;
}

function explainRefusal(error: unknown): string {
  const hint = /no such method/i.test(String(error)) ? '; it needs Wayfire 0.9 and its "command" plugin' : '';
  return `Wayfire answered "${String(error)}"${hint}`;
}

/** Wayfire drops the binding when the connection ends, so no crash of ours can leave one behind. */
function register(socketPath: string, binding: string, onPress: () => void): Socket {
  const socket = connect({ path: socketPath });
  const decoder = new FrameDecoder();

  const giveUp = (reason: string): void => {
    log.warn(`The lock key ${binding} is not bound through Wayfire's IPC: ${reason}`);
    socket.destroy();
  };
  const receive = (message: Message): void => {
    if (message.event === 'command-binding') onPress();
    else if ('event' in message) log.debug(`Ignoring the Wayfire event ${String(message.event)}`);
    else if ('error' in message) giveUp(explainRefusal(message.error));
    else log.info(`The lock key ${binding} is bound through Wayfire's IPC`);
  };

  socket.on('data', (chunk: Buffer): void => {
    try {
      for (const message of decoder.push(chunk)) {
        receive(message);
        if (socket.destroyed) return;
      }
    } catch (error) {
      giveUp(messageOf(error));
    }
  });
  socket.on('error', (error: Error): void => giveUp(error.message));
  socket.on('end', (): void => giveUp('Wayfire closed the connection'));
  // Otherwise the key does nothing while a plugin such as Expo is open.
  socket.write(encodeFrame({ method: 'command/register-binding', data: { binding, 'exec-always': true } }));
  return socket;
}

/** Calls `onPress` for a key binding in Wayfire's notation. Failure costs this feature only, and is logged. */
export function bindWayfireKey(socketPath: string, binding: string, onPress: () => void): WayfireKey {
  let bound: { binding: string; socket: Socket } | undefined;

  const close = (): void => {
    bound?.socket.destroy();
    bound = undefined;
  };
  const rebind = (next: string): void => {
    if (bound?.binding === next && !bound.socket.destroyed) return;
    close();
    if (next === 'none' || next === 'disabled') return;
    bound = { binding: next, socket: register(socketPath, next, onPress) };
  };

  rebind(binding);
  return { rebind, close };
}
