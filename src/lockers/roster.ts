// Keeps ready which backends a lock would use, and how each is started.
import { join } from 'node:path';
import { atMost } from '../at-most.ts';
import { readIniValue } from '../config/file.ts';
import { expandHome, splitWords } from '../config/words.ts';
import {
  type Choice,
  chooseBackends,
  type Installed,
  NO_LOCKER,
  whyUnusable,
} from '../core/backend-choice.ts';
import { VETTING_MS } from '../core/lock/timers.ts';
import type { Backend, Locker, Settings } from '../core/settings.ts';
import type { World } from '../core/turn.ts';
import { log } from '../log.ts';
import { configHome, homeDir } from '../paths.ts';
import { askVersions, findProgram, surveyLockers } from './survey.ts';
import { LOCKER_TABLE, READY_FD } from './table.ts';

type Lineup = Pick<World, 'backends' | 'unvetted'>;

export interface Command {
  argv: string[];
  /** The output that confirms the lock, or '' if only a ready byte does. */
  marker: string;
  blocksTerm: boolean;
}

export class Roster {
  private installed: Installed[];
  private choice: Choice;
  private reported: string[] = [];

  constructor(
    private readonly env: NodeJS.ProcessEnv,
    private settings: Settings,
    private readonly onChange: (lineup: Lineup) => void,
  ) {
    this.installed = surveyLockers(env);
    this.choice = chooseBackends(this.installed, settings);
  }

  get lineup(): Lineup {
    const unvetted = this.installed.filter(({ isUnvetted }) => isUnvetted).map(({ locker }) => locker);
    return { backends: this.choice.backends, unvetted };
  }

  /** Looks again at once. Resolves when the versions are known too. */
  async refresh(settings: Settings = this.settings): Promise<void> {
    this.settings = settings;
    this.survey();
    // Starting a probe takes milliseconds, so a lock that is due goes first.
    await new Promise(setImmediate);
    await Promise.all(
      askVersions(this.installed, this.env).map((answer) => answer.then(() => this.survey())),
    );
    this.report();
  }

  /** For when somebody is waiting. */
  refreshBriefly(): Promise<void> {
    return atMost(VETTING_MS, this.refresh());
  }

  whyUnusable(backend: Backend): string | null {
    if (backend === this.choice.chosen) return null;
    if (backend === 'custom') return 'custom needs backend = custom and a backend_command';
    const installed = this.installed.find(({ locker }) => locker === backend);
    return installed ? whyUnusable(installed) : null;
  }

  command(locker: Locker, bare: boolean): Command {
    const { launch, lockCommandFile, needsLineBuffer, unlocksWithoutBus = false } = LOCKER_TABLE[locker];
    const version = this.installed.find((each) => each.locker === locker)?.version ?? null;
    const file = lockCommandFile && join(configHome(this.env), lockCommandFile);
    const lockCommand = (file && readIniValue(file, 'keyfile', 'main', 'lock-command')) || '';
    const { args, marker = '' } = launch({ version, lockCommand });
    const lineBuffer = needsLineBuffer && findProgram('stdbuf', this.env) ? ['stdbuf', '-oL'] : [];
    // Where Unlock needs the signal, the locker has to do without the bus instead.
    const blocksTerm = unlocksWithoutBus && !this.settings.allow_unlock;
    const noBus = unlocksWithoutBus && !blocksTerm ? ['env', 'DBUS_SESSION_BUS_ADDRESS=disabled:'] : [];
    const prefix = [...noBus, ...lineBuffer];
    if (bare || locker !== this.choice.chosen)
      return { argv: [...prefix, locker, ...args], marker, blocksTerm };

    const home = homeDir(this.env);
    const program = expandHome(this.settings.backend_command, home) || locker;
    const more = splitWords(this.settings.backend_args, home).map((word) =>
      word.replaceAll('{ready_fd}', READY_FD),
    );
    return { argv: [...prefix, program, ...args, ...more], marker, blocksTerm };
  }

  private survey(): void {
    const before = JSON.stringify(this.lineup);
    this.installed = surveyLockers(this.env);
    this.choice = chooseBackends(this.installed, this.settings);
    if (JSON.stringify(this.lineup) !== before) this.onChange(this.lineup);
  }

  private report(): void {
    const [first, ...others] = this.choice.backends;
    const summary = first ? `Locker: ${first}; fallback: ${others.join(', ') || 'none'}` : NO_LOCKER;
    const isNews = (line: string): boolean => !this.reported.includes(line);
    for (const warning of this.choice.warnings.filter(isNews)) log.warn(warning);
    if (isNews(summary)) log[first ? 'info' : 'error'](summary);
    this.reported = [summary, ...this.choice.warnings];
  }
}
