import { isDeepStrictEqual } from 'node:util';
import { log } from '../common/log.ts';
import { configHome, homeDir } from '../common/paths.ts';
import type { NamedStep, Settings } from '../core/settings.ts';
import type { Flags } from './flags.ts';
import { type Layer, SECTION } from './layer.ts';
import { type Loaded, type LoadOptions, layerOf, loadConfig } from './load.ts';
import { PathWatcher } from './path-watcher.ts';
import { describeMistake } from './problems.ts';
import { KEYS, type Key, SCHEMA } from './schema.ts';
import { chooseSource, type SourceQuery } from './source.ts';
import { TIMEOUT_KEYS } from './step-schema.ts';
import { quoted } from './suggest.ts';

export interface Config {
  readonly settings: Settings;
  readonly file: string;
  readonly problems: Loaded['problems'];
}

export interface ConfigWatch {
  readonly current: Config;
  /** Reads the files now, and calls `onChange` even if nothing changed. */
  reload(): void;
  close(): void;
}

export interface WatchOptions extends Pick<SourceQuery, 'env' | 'compositor'> {
  readonly flags: Pick<Flags, 'overrides' | 'configFile'>;
  /** Hears of every save and reload, also of one that changes none of our settings. */
  readonly onRead?: (config: Config) => void;
}

/**
 * How long the files must stay unchanged before they are read as final, by how much they look like a save in progress.
 * A missing key returns to its default, so a half-written file could turn the idle lock off.
 */
export const QUIET_MS = { complete: 100, doubtful: 1000, truncated: 3000, halfTyped: 5000 } as const;

/** Every key and step that the file names. */
function namesIn(layer: Layer | undefined): string[] {
  const names = Object.keys(layer?.lines ?? {});
  for (const [id, { lines }] of layer?.steps ?? [])
    names.push(`[${id}]`, ...Object.keys(lines).map((key: string): string => `[${id}]${key}`));
  return names;
}

function hasLostKey(before: Layer, after: Layer | undefined): boolean {
  const left = new Set(namesIn(after));
  return namesIn(before).some((name: string): boolean => !left.has(name));
}

/** The old text, ending in the middle of a line and before further keys: a save that failed, not an edit. */
function isCutOff(before: Layer, after: Layer | undefined): boolean {
  const text = after?.text ?? '';
  if (!before.text?.startsWith(text) || !hasLostKey(before, after)) return false;
  return /^[^\r\n]{2}$/.test(text.slice(-1) + before.text.charAt(text.length));
}

function quietNeeded(before: Layer, after: Layer | undefined): number {
  if (before.text === after?.text) return 0;
  const text = after?.text ?? '';
  const doubts = [hasLostKey(before, after), !text.endsWith('\n')].filter(Boolean).length;
  if (text === '' || before.text?.startsWith(text) || doubts > 1) return QUIET_MS.truncated;
  return doubts > 0 ? QUIET_MS.doubtful : 0;
}

function changedKeys(before: Loaded, after: Loaded): Key[] {
  return KEYS.filter((key: Key): boolean => before.settings[key] !== after.settings[key]);
}

function stepNamed({ settings }: Loaded, name: string): NamedStep | undefined {
  return settings.steps.find((step: NamedStep): boolean => step.name === name);
}

/** The names of the steps that were added, edited or removed. */
function changedSteps(before: Loaded, after: Loaded): string[] {
  const names = [...after.settings.steps, ...before.settings.steps].map(
    ({ name }: NamedStep): string => name,
  );
  return [...new Set(names)].filter(
    (name: string): boolean => !isDeepStrictEqual(stepNamed(before, name), stepNamed(after, name)),
  );
}

function newTimes(before: Loaded, after: Loaded): unknown[] {
  const times: unknown[] = changedKeys(before, after)
    .filter((key: Key): boolean => SCHEMA[key].kind === 'time')
    .map((key: Key): unknown => after.settings[key]);
  for (const step of after.settings.steps) {
    const old = stepNamed(before, step.name);
    for (const key of TIMEOUT_KEYS) if (step[key] !== old?.[key]) times.push(step[key]);
  }
  return times;
}

/** WCM saves at every key press, and the 1 of 15m would lock or suspend as soon as the typist pauses. */
function isHalfTyped(before: Loaded, after: Loaded): boolean {
  const isOneDigit = (time: unknown): boolean => /^[1-9]$/.test(String(time));
  return after.source.dialect === 'wayfire' && newTimes(before, after).some(isOneDigit);
}

function extraWait(before: Loaded, after: Loaded): number {
  const waits = before.layers.map((layer: Layer): number => quietNeeded(layer, layerOf(after, layer.file)));
  return Math.max(isHalfTyped(before, after) ? QUIET_MS.halfTyped : 0, ...waits);
}

function describeChoice(loaded: Loaded): string[] {
  const section = `[${SECTION[loaded.source.dialect]}]`;
  const lines = loaded.layers.flatMap(({ file, text, problems }: Layer): string[] => {
    if (file !== loaded.file) return text === undefined ? [] : [`Using defaults from ${file}`];
    const isAbsent = text === undefined && problems.length === 0;
    return [isAbsent ? `No config file at ${file}; using the defaults` : `Using ${section} of ${file}`];
  });
  return [...lines, ...loaded.notes];
}

/** Logs what has changed since `before`. Values stay out of the log, since commands can hold secrets. */
function report(loaded: Loaded, before?: Loaded): void {
  const known = new Set(before && [...describeChoice(before), ...before.problems.map(describeMistake)]);
  for (const line of describeChoice(loaded)) if (!known.has(line)) log.info(line);
  for (const line of loaded.problems.map(describeMistake))
    if (!known.has(line)) log.warn({ event: 'config-problem' }, line);
}

/** Loads the configuration at once, and again whenever its files change. */
export function watchConfig(options: WatchOptions, onChange: (config: Config) => void): ConfigWatch {
  const { env, compositor, flags, onRead } = options;
  const query: LoadOptions = { env, compositor, configFile: flags.configFile, overrides: flags.overrides };
  let timer: NodeJS.Timeout | undefined;

  const after = (ms: number, action: () => void): void => {
    clearTimeout(timer);
    timer = setTimeout(action, ms);
  };
  const watcher = new PathWatcher([configHome(env), homeDir(env)], (): void =>
    after(QUIET_MS.complete, inspect),
  );
  const read = (previous?: Loaded): Loaded => {
    const { file, defaults, deciders } = chooseSource(query);
    watcher.follow([...new Set([file, ...defaults, ...deciders])]);
    return loadConfig(query, previous);
  };
  const current = (): Config => ({ settings: loaded.settings, file: loaded.file, problems: loaded.problems });

  function apply(next: Loaded, isForced: boolean): void {
    const steps = changedSteps(loaded, next).map((name: string): string => `step ${quoted(name)}`);
    const changed = [...changedKeys(loaded, next), ...steps];
    const isNew = isForced || changed.length > 0 || next.file !== loaded.file;
    report(next, isForced ? undefined : loaded);
    loaded = next;
    onRead?.(current());
    if (!isNew) return;
    log.info(
      `Config reloaded; ${changed.length > 0 ? `changed: ${changed.join(', ')}` : 'no setting changed'}`,
    );
    onChange(current());
  }

  function applyUnlessCutOff(next: Loaded): void {
    const cut = loaded.layers.find((layer: Layer): boolean => isCutOff(layer, layerOf(next, layer.file)));
    if (!cut) {
      apply(next, false);
      return;
    }
    const message = 'it was cut off in the middle of a line; save it again';
    const mistake = { file: cut.file, line: 0, message, consequence: 'The last good settings stay' };
    log.warn({ event: 'config-problem' }, describeMistake(mistake));
    onRead?.({ ...current(), problems: [...loaded.problems, mistake] });
  }

  function inspect(): void {
    timer = undefined;
    const next = read(loaded);
    // The paths changed while they were being read, and another look is already due.
    if (timer !== undefined) return;
    const wait = extraWait(loaded, next);
    if (wait === 0) apply(next, false);
    else after(wait, (): void => applyUnlessCutOff(next));
  }

  let loaded = read();
  report(loaded);
  return {
    get current(): Config {
      return current();
    },
    reload(): void {
      clearTimeout(timer);
      apply(read(loaded), true);
    },
    close(): void {
      clearTimeout(timer);
      watcher.close();
    },
  };
}
