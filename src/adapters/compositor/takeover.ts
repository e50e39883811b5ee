// Has Hyprland let one locker take over its lock, and puts the user's options back afterwards.
// The user's values are saved in a file first, so that whoever comes after a crash can put them back.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type OptionValue, readOption, requestsToSet, setOption } from './hyprland.ts';

type Values = Record<string, OptionValue>;

/** In this order, since Hyprland draws the windows for each new lock until that delay has passed. */
const FOR_TAKEOVER: Values = { 'misc:lockdead_screen_delay': 0, 'misc:allow_session_lock_restore': true };

const isSame = (one: OptionValue, other: OptionValue): boolean => Number(one) === Number(other);

/** Rejects if the socket cannot be used. Changes nothing. */
export function checkTakeover(socket: string): Promise<unknown> {
  return Promise.all(Object.keys(FOR_TAKEOVER).map((name) => readOption(socket, name)));
}

/** For the keeper's reflex. Each list is the socket's path, followed by the requests to send there. */
export interface TakeoverRequests {
  allow: string[];
  end: string[];
}

/** Each call waits for those before it, and rejects if the socket cannot be used. */
export class Takeover {
  /** The saved values, if the runtime folder is too full for the file. */
  private unwritten: Values = {};
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    readonly socket: string,
    readonly backupFile: string,
  ) {}

  allow(): Promise<void> {
    return this.inTurn(async () => {
      for (const [name, wanted] of Object.entries(FOR_TAKEOVER)) {
        const present = await readOption(this.socket, name);
        if (isSame(present, wanted)) continue;
        this.backUp({ ...this.backedUp(), [name]: present });
        await setOption(this.socket, name, wanted);
      }
    });
  }

  end(): Promise<void> {
    return this.inTurn(async () => {
      const backedUp = this.backedUp();
      for (const [name, ours] of Object.entries(FOR_TAKEOVER).reverse()) {
        const users = backedUp[name];
        // A reload may have brought a newer value of the user's.
        if (users !== undefined && isSame(await readOption(this.socket, name), ours))
          await setOption(this.socket, name, users);
      }
      this.unwritten = {};
      rmSync(this.backupFile, { force: true });
    });
  }

  requests(): Promise<TakeoverRequests> {
    return this.inTurn(async () => {
      const [allow, end] = [[this.socket], [this.socket]];
      for (const [name, wanted] of Object.entries(FOR_TAKEOVER)) {
        allow.push(...requestsToSet(name, wanted));
        end.splice(
          1,
          0,
          ...requestsToSet(name, this.backedUp()[name] ?? (await readOption(this.socket, name))),
        );
      }
      return { allow, end };
    });
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const done = this.last.then(work);
    this.last = done.catch(() => {});
    return done;
  }

  private backedUp(): Values {
    try {
      const entries = Object.entries(JSON.parse(readFileSync(this.backupFile, 'utf8')) as Values);
      const sound = entries.filter(([, value]) => typeof value === 'boolean' || Number.isSafeInteger(value));
      return { ...Object.fromEntries(sound), ...this.unwritten };
    } catch {
      return this.unwritten;
    }
  }

  private backUp(values: Values): void {
    try {
      writeFileSync(this.backupFile, JSON.stringify(values), { mode: 0o600 });
      this.unwritten = {};
    } catch {
      this.unwritten = values;
    }
  }
}
