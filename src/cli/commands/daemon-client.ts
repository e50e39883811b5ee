import { Bus, BusError } from '../../adapters/bus/client.ts';
import { DISCONNECTED, NO_REPLY } from '../../adapters/bus/connection.ts';
import { CONTROL } from '../../adapters/control/interface.ts';
import { NAME } from '../../common/product.ts';
import type { Status } from '../../core/status.ts';

export const RESTART_COMMAND = `systemctl --user restart ${NAME}`;

export function isAbsent(error: unknown): boolean {
  return error instanceof BusError && /\.(ServiceUnknown|NameHasNoOwner)$/.test(error.code);
}

/** The original program owns the same bus name, but has no control interface. */
export function isOriginal(error: unknown): boolean {
  return error instanceof BusError && /\.Unknown(Method|Object|Interface)$/.test(error.code);
}

function explain(error: BusError): string {
  if (isAbsent(error)) {
    return `${NAME} is not running. Start it with \`${RESTART_COMMAND}\`, or see \`screenlockctl doctor\`.`;
  }
  if (isOriginal(error))
    return `the original ${NAME} is running, not this one. See \`screenlockctl doctor\`.`;
  if (error.code === NO_REPLY) return `${NAME} did not answer. Try \`${RESTART_COMMAND}\`; it never unlocks.`;
  if (error.code === DISCONNECTED) {
    return `${NAME} is not running, or cannot be reached: ${error.message}. Run this as the desktop's user, without sudo.`;
  }
  return error.message;
}

export async function readStatus(bus: Bus): Promise<Status> {
  const [json] = await bus.call(CONTROL, 'GetStatus', '', [], { autoStart: false });
  return JSON.parse(String(json));
}

/** Runs `work` with a connection to the session bus, and puts its errors into plain words. */
export async function withDaemon<T>(work: (bus: Bus) => Promise<T>): Promise<T> {
  const bus = new Bus('session');
  try {
    return await work(bus);
  } catch (error) {
    throw error instanceof BusError ? new Error(explain(error)) : error;
  } finally {
    bus.close();
  }
}
