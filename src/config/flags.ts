import { parseArgs } from 'node:util';
import { NAME } from '../common/product.ts';
import type { Settings } from '../core/settings.ts';
import { BACKEND_CHOICES, type Key, SCHEMA, type Value } from './schema.ts';
import { didYouMean, quoted } from './suggest.ts';
import { readValue } from './values.ts';

export interface Flags {
  readonly overrides: Partial<Settings>;
  readonly sessionId?: string;
  readonly configFile?: string;
  readonly verbose: boolean;
  readonly help: boolean;
  readonly version: boolean;
}

export class UsageError extends Error {}

export const USAGE = `Usage: ${NAME} [OPTION]...

Locks the Wayland session when logind asks, before sleep and when idle.
Options beat the config file, also after a reload.

  -b, --backend NAME          ${BACKEND_CHOICES.slice(0, 5).join(', ')},
                              ${BACKEND_CHOICES.slice(5).join(', ')}
  -u, --allow-unlock          obey logind's Unlock, which needs no password
  -I, --idle-timeout SECONDS  lock after this much idleness (300, 5m); 0 is never
  -L, --no-lock-on-inactive   do not lock when the session leaves the foreground
  -i, --session-id ID         the logind session (default: the compositor's)
      --config FILE           read this file instead of config.ini or wayfire.ini
      --verbose               log every event
  -h, --help                  print this text
      --version               print the version
`;

const OPTIONS = {
  backend: { type: 'string', short: 'b' },
  'allow-unlock': { type: 'boolean', short: 'u' },
  'idle-timeout': { type: 'string', short: 'I' },
  'no-lock-on-inactive': { type: 'boolean', short: 'L' },
  'session-id': { type: 'string', short: 'i' },
  config: { type: 'string' },
  verbose: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean' },
} as const;

type OptionName = keyof typeof OPTIONS;

/** Spellings that GLib's option parser accepts and Node's does not: `-?`, and `-bu NAME` for `-ub NAME`. */
function fromGlibSpelling(argument: string): string {
  if (argument === '-?' || argument === '--help-all') return '--help';
  return argument.replace(/^-([uL]*)([bIi])([uL]+)$/, '-$1$3$2');
}

/** Node's strict mode would refuse `-I -1`, so the checks are made here. */
function readOptions(argv: string[]): Map<OptionName, string> {
  const args = argv.map(fromGlibSpelling);
  const given = new Map<OptionName, string>();
  for (const token of parseArgs({ args, options: OPTIONS, strict: false, tokens: true }).tokens) {
    if (token.kind === 'positional') throw new UsageError(`unexpected argument ${quoted(token.value)}`);
    if (token.kind !== 'option') continue;
    if (!Object.hasOwn(OPTIONS, token.name)) {
      const names = Object.keys(OPTIONS).map((name: string): string => `--${name}`);
      const hint = token.rawName.startsWith('--') ? didYouMean(token.rawName, names) : '';
      throw new UsageError(`unknown option ${quoted(token.rawName)}${hint}`);
    }
    const name = token.name as OptionName;
    if (OPTIONS[name].type === 'boolean') {
      if (token.value !== undefined) throw new UsageError(`${token.rawName} takes no value`);
    } else if (!token.value || (!token.inlineValue && /^-\D/.test(token.value))) {
      throw new UsageError(`${token.rawName} needs a value`);
    }
    given.set(name, token.value ?? '');
  }
  return given;
}

export function parseFlags(argv: string[]): Flags {
  const given = readOptions(argv);
  const overrides: Partial<Record<Key, Value>> = {};
  const override = (name: OptionName, key: Key): void => {
    const text = given.get(name);
    if (text === undefined) return;
    const { value, error } = readValue(SCHEMA[key].kind, text);
    if (value === undefined) throw new UsageError(`--${name}: ${error ?? 'the value is empty'}`);
    overrides[key] = value;
  };
  override('backend', 'backend');
  override('idle-timeout', 'idle_lock_timeout');
  if (given.has('allow-unlock')) overrides.allow_unlock = true;
  if (given.has('no-lock-on-inactive')) overrides.lock_on_inactive = false;
  return {
    overrides: overrides as Partial<Settings>,
    sessionId: given.get('session-id'),
    configFile: given.get('config'),
    verbose: given.has('verbose'),
    help: given.has('help'),
    version: given.has('version'),
  };
}
