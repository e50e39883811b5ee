// One subject on a desktop of its own, so that all can run at once and take turns lock by lock.
import { join } from 'node:path';
import { bootContainer } from '../test/bed/container.ts';
import { Desktop } from '../test/bed/desktop.ts';
import { CHECKOUT, quote } from '../test/bed/host.ts';
import { copyIn } from '../test/bed/machine.ts';
import type { RunOptions } from '../test/bed/shell.ts';
import { FLOOR, type Subject } from './subjects.ts';

export const GUEST = '/opt/bench';

const INSTRUMENT = `set -e; cd ${GUEST}
  gcc -O1 -Wall -Werror -shared -fPIC -o confirmations.so confirmations.c
  protocol=/usr/share/wayland-protocols/staging/ext-session-lock/ext-session-lock-v1.xml
  wayland-scanner client-header $protocol ext-session-lock-v1.h
  wayland-scanner private-code $protocol ext-session-lock-v1.c
  gcc -O1 -Wall -Werror -o stand-in stand-in.c ext-session-lock-v1.c -lwayland-client
  python3 -m compileall -q .
  mkfifo -m 666 /run/bed/confirmations /run/bed/release
  printf '#!/bin/sh\\nLD_PRELOAD=${GUEST}/confirmations.so exec /usr/bin/sway\\n' >/usr/local/sbin/sway
  chmod +x /usr/local/sbin/sway`;

export interface Footprint {
  /** In MiB. */
  dirty: number;
  resident: number;
  pss: number;
  descriptors: number;
  /** How often its threads have gone to sleep. */
  sleeps: number;
}

export class Station {
  private constructor(
    readonly subject: Subject,
    readonly desktop: Desktop,
  ) {}

  /** The desktop has been locked once by then, but not by the subject. */
  static async open(subject: Subject, tree: string): Promise<Station> {
    const machine = await bootContainer(tree);
    const desktop = await Desktop.start(machine, { login: false });
    await copyIn(machine, join(CHECKOUT, 'bench/guest'), GUEST);
    await desktop.root(INSTRUMENT);
    await desktop.login();
    const station = new Station(subject, desktop);
    await station.probeAsUser(['lock_directly']);
    await subject.start(desktop);
    return station;
  }

  get name(): string {
    return this.subject.name;
  }

  /** Runs guest/probe.py, by default as root, whom logind obeys without asking polkit. */
  async probe(words: string[], options: RunOptions = {}): Promise<number[]> {
    const command = `python3 ${GUEST}/probe.py ${words.map(quote).join(' ')}`;
    const asRoot: RunOptions = { as: 'root', env: { XDG_SESSION_ID: this.desktop.sessionId } };
    return JSON.parse(await this.desktop.user(command, { ...asRoot, ...options }));
  }

  probeAsUser(words: string[], env: RunOptions['env'] = {}): Promise<number[]> {
    return this.probe(words, { as: 'terminal', env });
  }

  /** One lock and unlock. */
  lock(): Promise<number[]> {
    return this.subject === FLOOR ? this.probeAsUser(['lock_directly']) : this.probe(['lock']);
  }

  /** The sum over the subject's processes, lockers aside. */
  async footprint(): Promise<Footprint> {
    const text = await this.desktop.root(`set -e
      cd /sys/fs/cgroup/user.slice/user-1000.slice/user@1000.service/session.slice
      for pid in $(cat ${this.subject.units}/cgroup.procs); do
        [ "$(cat /proc/$pid/comm)" != swaylock ] || continue
        cat /proc/$pid/smaps_rollup /proc/$pid/task/*/status
        echo "Descriptors: $(ls /proc/$pid/fd | wc -l)"
      done`);
    if (text === '') throw new Error(`${this.name} is not running`);
    const sum = (field: string): number =>
      [...text.matchAll(new RegExp(`^${field}:\\s+(\\d+)`, 'gm'))].reduce((all, [, n]) => all + Number(n), 0);
    return {
      dirty: sum('Private_Dirty') / 1024,
      resident: sum('Rss') / 1024,
      pss: sum('Pss') / 1024,
      descriptors: sum('Descriptors'),
      sleeps: sum('voluntary_ctxt_switches'),
    };
  }

  close(): Promise<void> {
    return this.desktop.machine.stop();
  }
}

/** Opens two at a time. */
export async function openStations(subjects: Subject[], tree: string): Promise<Station[]> {
  const stations: Station[] = [];
  for (let at = 0; at < subjects.length; at += 2) {
    const pair = subjects.slice(at, at + 2);
    stations.push(...(await Promise.all(pair.map((subject) => Station.open(subject, tree)))));
  }
  return stations;
}
