// The Wayland messages of a locker and its compositor.
const words = (...values: number[]): Buffer => Buffer.from(Uint32Array.from(values).buffer);

const text = (value: string): Buffer =>
  Buffer.concat([words(value.length + 1), Buffer.from(value), Buffer.alloc(4 - (value.length % 4))]);

export const all = (...parts: Buffer[]): Buffer => Buffer.concat(parts);

export const many = (count: number, make: (index: number) => Buffer): Buffer =>
  Buffer.concat(Array.from({ length: count }, (_, index) => make(index)));

export const header = (object: number, opcode: number, size: number): Buffer =>
  words(object, size * 0x10000 + opcode);

export function message(object: number, opcode: number, ...args: (number | string | Buffer)[]): Buffer {
  const body = all(
    ...args.map((arg) => (typeof arg === 'number' ? words(arg) : typeof arg === 'string' ? text(arg) : arg)),
  );
  return all(header(object, opcode, 8 + body.length), body);
}

export const DISPLAY = 1;
export const REGISTRY = 2;
export const MANAGER = 3;
export const LOCK = 4;
/** An object that the witness does not follow. */
export const KEYBOARD = 90;

export const sync = (id: number) => message(DISPLAY, 0, id);
export const getRegistry = (id: number) => message(DISPLAY, 1, id);
export const bind = (name: number, type: string, id: number) => message(REGISTRY, 0, name, type, 1, id);
export const opening = all(getRegistry(REGISTRY), bind(1, 'ext_session_lock_manager_v1', MANAGER));
export const lock = (id = LOCK) => message(MANAGER, 1, id);
export const destroy = (id: number) => message(id, 0);
export const getLockSurface = (id: number, surface: number, output: number, of = LOCK) =>
  message(of, 1, id, surface, output);
export const unlockAndDestroy = (id = LOCK) => message(id, 2);
/** With the round trip that lockers make after it. */
export const unlock = (id = LOCK) => all(unlockAndDestroy(id), sync(77));
/** With the witness's round trip, and the compositor's answer to both. */
export const promptedUnlock = () => all(unlockAndDestroy(), sync(LOCK));
export const promptedAnswer = () => all(deleteId(LOCK), done(LOCK), deleteId(LOCK));
export const attach = (surface: number, buffer = 80) => message(surface, 1, buffer, 0, 0);
export const ackConfigure = (lockSurface: number, serial: number) => message(lockSurface, 1, serial);
export const commit = (surface: number) => message(surface, 6);

export const protocolError = message(DISPLAY, 0, LOCK, 1, 'bad request');
export const deleteId = (id: number) => message(DISPLAY, 1, id);
export const done = (id: number) => message(id, 0, 0);
export const announce = (name: number, type = 'wl_output') => message(REGISTRY, 0, name, type, 1);
export const withdraw = (name: number) => message(REGISTRY, 1, name);
export const locked = (id = LOCK) => message(id, 0);
export const configure = (lockSurface: number, serial: number) => message(lockSurface, 0, serial, 640, 480);
export const finished = (id = LOCK) => message(id, 1);

/** Means nothing to the witness, in either direction. */
export const chatter = (size = 12, fill: string | number = 7) =>
  message(KEYBOARD, 3, Buffer.alloc(size - 8, fill));

export const labels = (count: number): string[] =>
  Array.from({ length: count }, (_, index) => `file ${index}`);
