import { connect, type Socket } from 'node:net';
import { log } from '../../common/log.ts';
import { messageOf } from '../../common/text.ts';
import { encodeFrame, FrameDecoder, type Message } from './wayfire-frames.ts';

/** Wayfire loads a plugin a moment after its config was saved, and tells nobody. */
const TRY_AGAIN_MS = [500, 2000, 8000, 30_000];

export interface WayfireKey {
  /** Call this at each save of the config. It replaces the binding, and retries for a while if there is none yet. */
  rebind(binding: string): void;
  close(): void;
}

function explainRefusal(error: unknown): string {
  const hint = /no such method/i.test(String(error)) ? '; it needs Wayfire 0.9 and its "command" plugin' : '';
  return `Wayfire answered "${String(error)}"${hint}`;
}

/** Wayfire drops the binding when the connection ends, so no crash of ours can leave one behind. */
function register(
  socketPath: string,
  binding: string,
  onPress: () => void,
  report: (level: 'info' | 'warn', line: string) => void,
): Socket {
  const socket = connect({ path: socketPath });
  const decoder = new FrameDecoder();

  const giveUp = (reason: string): void => {
    report('warn', `The lock key ${binding} is not bound through Wayfire's IPC: ${reason}`);
    socket.destroy();
  };
  const receive = (message: Message): void => {
    if (message.event === 'command-binding') onPress();
    else if ('event' in message) log.debug(`Ignoring the Wayfire event ${String(message.event)}`);
    else if ('error' in message) giveUp(explainRefusal(message.error));
    else report('info', `The lock key ${binding} is bound through Wayfire's IPC`);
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

/**
 * Calls `onPress` for a key binding in Wayfire's notation. Failure costs this feature only, and is logged.
 * Wayfire keeps the binding when its `command` plugin is unloaded, and may then crash at the key.
 */
export function bindWayfireKey(
  findSocket: () => string | undefined,
  binding: string,
  onPress: () => void,
): WayfireKey {
  let bound: { binding: string; socket: Socket } | undefined;
  let retries: NodeJS.Timeout[] = [];
  let lastLine = '';

  const reportOnce = (level: 'info' | 'warn', line: string): void => {
    if (line !== lastLine) log[level](line);
    lastLine = line;
  };
  const attempt = (next: string): void => {
    if (bound?.binding === next && !bound.socket.destroyed) return;
    bound?.socket.destroy();
    const socketPath = next === 'none' || next === 'disabled' ? undefined : findSocket();
    bound = socketPath
      ? { binding: next, socket: register(socketPath, next, onPress, reportOnce) }
      : undefined;
  };

  attempt(binding);
  return {
    rebind(next: string): void {
      retries.forEach(clearTimeout);
      retries = TRY_AGAIN_MS.map((ms) => setTimeout(attempt, ms, next));
      attempt(next);
    },
    close(): void {
      retries.forEach(clearTimeout);
      bound?.socket.destroy();
    },
  };
}
