// Keeps ready which backends a lock would use, and how each is started.

import { join } from 'node:path';
import type { ProcessId } from '../adapters/processes.ts';
import { log } from '../common/log.ts';
import {
  type Choice,
  chooseBackends,
  type Installed,
  NO_LOCKER,
  pamOf,
  whyUnusable,
  withPamLent,
} from '../core/backend-choice.ts';
import type { StartLocker } from '../core/effects.ts';
import { refusesBeforeShutdown } from '../core/pam-derive.ts';
import { rulesOf } from '../core/pam-stack.ts';
import type { Session } from '../core/session-choice.ts';
import type { Backend, Settings } from '../core/settings.ts';
import { commandFor } from './command.ts';
import { type Command, promptCommand } from './direct-command.ts';
import { type Examination, examine } from './examine.ts';
import { PamReader } from './pam.ts';
import { servicesArgument } from './pam-copies.ts';
import { askVersions, surveyLockers } from './survey.ts';

/** The place of PAM_SERVICES in the built-in prompt's command line. */
const SERVICES_AT = 2;

export class Roster {
  private installed: Installed[];
  private choice: Choice;
  private reported: string[] = [];

  constructor(
    private readonly env: NodeJS.ProcessEnv,
    private readonly launchFolder: string,
    private settings: Settings,
    private readonly onChange: (backends: Backend[]) => void,
    private readonly onReport: (choice: Choice) => void = () => {},
  ) {
    this.installed = surveyLockers(env, settings);
    this.choice = chooseBackends(this.installed, settings);
  }

  get backends(): Backend[] {
    return this.choice.backends;
  }

  /** Looks again at once. Resolves when the versions are known too. */
  async refresh(settings: Settings = this.settings): Promise<void> {
    this.settings = settings;
    this.survey();
    // Asking for a version takes milliseconds, so a lock that is due goes first.
    await new Promise(setImmediate);
    await Promise.all(
      askVersions(this.installed, this.env).map((answer) => answer.then(() => this.survey())),
    );
    this.report();
  }

  whyUnusable(backend: Backend): string | null {
    if (backend === this.choice.chosen) return null;
    if (backend === 'custom') return 'custom needs backend = custom and a backend_command';
    const installed = withPamLent(this.installed, this.choice.chosen).find(
      ({ locker }) => locker === backend,
    );
    return installed ? whyUnusable(installed) : null;
  }

  command(
    start: StartLocker,
    session: Pick<Session, 'vt'>,
    launchFolder: string = this.launchFolder,
  ): Command {
    const { env, installed, settings } = this;
    const { chosen } = this.choice;
    if (start.locker !== 'builtin')
      return commandFor(start, { env, launchFolder, installed, settings, chosen });
    // The chosen locker may have been given another PAM service since the last survey.
    const fresh = surveyLockers(env, settings, ['builtin', chosen]);
    const command = promptCommand(start, withPamLent(fresh, chosen), session);
    const services = servicesArgument(command.argv[SERVICES_AT] ?? '', join(this.launchFolder, 'pam'));
    return { ...command, argv: command.argv.with(SERVICES_AT, services) };
  }

  /** Whether the built-in prompt can let the owner in while pam_nologin keeps this locker from doing so. */
  needsPromptAtNologin(locker: Backend): boolean {
    const installed = withPamLent(this.installed, this.choice.chosen);
    // A custom locker's service is unknown, and the prompt's is the best guess at it.
    const own = installed.find((each) => each.locker === (locker === 'custom' ? 'builtin' : locker));
    const service = own && pamOf(own)?.service;
    if (!service || this.whyUnusable('builtin') !== null) return false;
    return rulesOf(new PamReader().service(service).auth).some(refusesBeforeShutdown);
  }

  examine(ancestor: ProcessId, isScripted: boolean): Examination {
    const { env, installed, settings } = this;
    return examine(ancestor, { env, installed, script: isScripted ? settings.backend_command : '' });
  }

  private survey(): void {
    const before = String(this.backends);
    this.installed = surveyLockers(this.env, this.settings);
    this.choice = chooseBackends(this.installed, this.settings);
    if (String(this.backends) !== before) this.onChange(this.backends);
  }

  private report(): void {
    const [first, ...others] = this.choice.backends;
    const summary = first ? `Locker: ${first}; fallback: ${others.join(', ') || 'none'}` : NO_LOCKER;
    const isNews = (line: string): boolean => !this.reported.includes(line);
    for (const warning of this.choice.warnings.filter(isNews)) log.warn(warning);
    if (isNews(summary)) log[first ? 'info' : 'error'](summary);
    this.reported = [summary, ...this.choice.warnings];
    this.onReport(this.choice);
  }
}
