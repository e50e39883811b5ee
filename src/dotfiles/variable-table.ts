// Variables as sway and hyprlang have them: the longest name that follows a `$` wins, whatever comes after it.

import { DotfileError, type Place } from './place.ts';
import type { Reading } from './reading.ts';

const MAX_NAME_LENGTH = 100;
const MAX_ROUNDS = 100;
const USE = new RegExp(`\\$([^\\s$]{1,${MAX_NAME_LENGTH}})`, 'g');

export class VariableTable {
  private readonly values = new Map<string, string>();
  private readonly reading: Reading;

  constructor(reading: Reading) {
    this.reading = reading;
  }

  get(name: string): string | undefined {
    return this.values.get(name);
  }

  set(name: string, value: string, place: Place): void {
    if (name.length > MAX_NAME_LENGTH) throw new DotfileError(place, 'the name of the variable is too long');
    this.values.set(name, value);
  }

  /** Unknown names stay as they are, for the shell. */
  expandOnce(text: string, place: Place): string {
    return this.reading.substitute(text, USE, place, (whole = '', rest = '') => {
      for (let length = rest.length; length > 0; length--) {
        const value = this.values.get(rest.slice(0, length));
        if (value !== undefined) return value + rest.slice(length);
      }
      return whole;
    });
  }

  /** Also expands the variables in a value that were set only after it. */
  expand(text: string, place: Place): string {
    let before = text;
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const after = this.expandOnce(before, place);
      if (after === before) return after;
      before = after;
    }
    throw new DotfileError(place, 'a variable here is defined in terms of itself');
  }
}
