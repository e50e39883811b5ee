// Keeps the choice of backends, and each one's command, ready ahead of a lock.

import { type FSWatcher, watch } from 'node:fs';
import { dirname, join } from 'node:path';
import type { ProcessId } from '../adapters/system/processes.ts';
import { log } from '../common/log.ts';
import { afterOtherWork } from '../common/timing.ts';
import {
  type Choice,
  chooseBackends,
  type Form,
  flawOf,
  type Installed,
  locksOut,
  NO_LOCKER,
  pamOf,
  withPamLent,
} from '../core/choice/backend.ts';
import type { Session } from '../core/choice/session.ts';
import type { StartLocker } from '../core/effects.ts';
import { refusesBeforeShutdown } from '../core/pam/derive.ts';
import { rulesOf } from '../core/pam/stack.ts';
import type { Backend, Settings } from '../core/settings.ts';
import { commandFor } from './command.ts';
import { type Command, promptCommand, promptServices } from './direct-command.ts';
import { type Examination, examine } from './examine.ts';
import { askVersions, findInstalledLockers } from './installed.ts';
import { renewCopies, servicesArgument } from './pam/copies.ts';
import { PamReader } from './pam/files.ts';
import { looksArguments } from './prompt-looks.ts';

/** The place of PAM_SERVICES in the built-in prompt's command line. */
const SERVICES_AT = 2;

/** An editor or a package manager changes files in several steps. */
const SETTLE_MS = 100;

export class LockerChoice {
  /** Includes the built-in prompt, with the PAM service that it takes from the owner's locker. */
  private installed: Installed[];
  private choice: Choice;
  private pamWatchers: FSWatcher[] = [];
  private pamChange: NodeJS.Timeout | undefined;
  private reported: string[] = [];

  constructor(
    private readonly env: NodeJS.ProcessEnv,
    private readonly launchFolder: string,
    private settings: Settings,
    private readonly onChange: (choice: Choice) => void,
    private readonly onReport: (choice: Choice) => void = () => {},
  ) {
    [this.installed, this.choice] = this.look();
  }

  get form(): Form {
    return this.choice.form;
  }

  get backends(): Backend[] {
    return this.choice.backends;
  }

  /** Chooses again at once. Resolves when the lockers' versions are known too. */
  async refresh(settings: Settings = this.settings): Promise<void> {
    this.settings = settings;
    this.chooseAgain();
    // Asking for a version takes milliseconds, so a lock that is due goes first.
    await afterOtherWork();
    renewCopies(this.pamFolder, promptServices(this.installed));
    await Promise.all(
      askVersions(this.installed, this.env).map((answer) => answer.then(() => this.chooseAgain())),
    );
    this.report();
  }

  whyUnusable(backend: Backend): string | null {
    if (backend === this.choice.chosen) return null;
    if (backend === 'custom') return 'custom needs backend = custom and a backend_command';
    const installed = this.installed.find(({ locker }) => locker === backend);
    return installed ? (flawOf(installed)?.why ?? null) : null;
  }

  /** Whether this locker is known to keep the owner out, and another is to be used. */
  locksOut(backend: Backend): boolean {
    const installed = this.installed.find(({ locker }) => locker === backend);
    return installed !== undefined && !this.backends.includes(backend) && locksOut(flawOf(installed));
  }

  command(
    start: StartLocker,
    session: Pick<Session, 'vt'>,
    launchFolder: string = this.launchFolder,
  ): Command {
    if (this.pamChange) void this.refresh();
    const { env, installed, settings } = this;
    const { chosen } = this.choice;
    if (start.locker !== 'builtin')
      return commandFor(start, { env, launchFolder, installed, settings, chosen });
    const command = promptCommand(start, installed, session);
    const services = servicesArgument(this.pamFolder, promptServices(installed));
    return {
      ...command,
      argv: [...command.argv.with(SERVICES_AT, services), ...looksArguments(settings, env)],
    };
  }

  /** Whether the built-in prompt can let the owner in while pam_nologin keeps this locker from doing so. */
  needsPromptAtNologin(locker: Backend): boolean {
    // A custom locker's service is unknown, and the prompt's is the best guess at it.
    const own = this.installed.find((each) => each.locker === (locker === 'custom' ? 'builtin' : locker));
    const pam = own && pamOf(own);
    if (!pam || this.whyUnusable('builtin') !== null) return false;
    return rulesOf(pam.auth).some(refusesBeforeShutdown);
  }

  examine(ancestor: ProcessId, isScripted: boolean): Promise<Examination> {
    const { env, installed, settings } = this;
    return examine(ancestor, { env, installed, script: isScripted ? settings.backend_command : '' });
  }

  private get pamFolder(): string {
    return join(this.launchFolder, 'pam');
  }

  private chooseAgain(): void {
    // The keeper's order contains a command, which depends on PAM's rules too.
    const outcome = (): string => JSON.stringify([this.backends, this.form, this.installed.map(pamOf)]);
    const before = outcome();
    [this.installed, this.choice] = this.look();
    if (outcome() !== before) this.onChange(this.choice);
  }

  private look(): [Installed[], Choice] {
    const reader = new PamReader();
    const found = findInstalledLockers(this.env, this.settings, reader);
    const choice = chooseBackends(found, this.settings);
    this.watchPam(new Set([...reader.opened.keys()].map(dirname)));
    return [withPamLent(found, choice.lent), choice];
  }

  /** PAM's folders are watched, since a user who has just added a second factor will lock at once to try it. */
  private watchPam(folders: Set<string>): void {
    const onChange = (): void => {
      this.pamChange ??= setTimeout(() => void this.refresh(), SETTLE_MS).unref();
    };
    const earlier = this.pamWatchers;
    this.pamWatchers = [...folders]
      .filter((folder) => folder.endsWith('/pam.d'))
      .flatMap((folder) => {
        try {
          return watch(folder, { persistent: false }, onChange).on('error', onChange);
        } catch {
          // The folder does not exist, or no watch is left. Every lock is followed by a new look anyway.
          return [];
        }
      });
    for (const watcher of earlier) watcher.close();
    clearTimeout(this.pamChange);
    this.pamChange = undefined;
  }

  private report(): void {
    const [first, ...others] = this.choice.backends;
    const summary = first ? `Locker: ${first}; fallback: ${others.join(', ') || 'none'}` : NO_LOCKER;
    const isNew = (line: string): boolean => !this.reported.includes(line);
    for (const warning of this.choice.warnings.filter(isNew)) log.warn(warning);
    if (isNew(summary)) log[first ? 'info' : 'error'](summary);
    this.reported = [summary, ...this.choice.warnings];
    this.onReport(this.choice);
  }
}
