// One subject on a desktop of its own, so that all can run at once and take turns lock by lock.
import { join } from 'node:path';
import { bootContainer } from '../test/bed/container.ts';
import { CONFIG_FILE, type Config, configText } from '../test/bed/daemon.ts';
import { Desktop } from '../test/bed/desktop.ts';
import { CHECKOUT, onHost, quote } from '../test/bed/host.ts';
import { copyIn } from '../test/bed/machine.ts';
import { nativeBuild, PRODUCT } from '../test/bed/product.ts';
import { PARKED, type RunOptions } from '../test/bed/shell.ts';
import { FLOOR, OUR_CONFIG, type Subject } from './subjects.ts';

export const GUEST = '/opt/bench';
/** A container's own files lie in memory, where a program's code would count as dirty. These lie on disk. */
const NATIVE = '/opt/bench-native';

const INSTRUMENT = `set -e; cd ${GUEST}
  mount --bind ${NATIVE} ${PRODUCT}/build/Release
  gcc -O1 -Wall -Werror -shared -fPIC -o confirmations.so confirmations.c
  protocol=/usr/share/wayland-protocols/staging/ext-session-lock/ext-session-lock-v1.xml
  wayland-scanner client-header $protocol ext-session-lock-v1.h
  wayland-scanner private-code $protocol ext-session-lock-v1.c
  gcc -O1 -Wall -Werror -o stand-in stand-in.c ext-session-lock-v1.c -lwayland-client
  python3 -m compileall -q .
  mkfifo -m 666 /run/bed/confirmations /run/bed/release /run/bed/round-trips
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
  /** How long they have run, in ms. */
  busy: number;
}

export class Station {
  private constructor(
    readonly subject: Subject,
    readonly desktop: Desktop,
  ) {}

  /** The desktop has been locked once by then, but not by the subject. */
  static async open(subject: Subject, tree: string): Promise<Station> {
    const native = await nativeBuild();
    await onHost(['sh', '-c', 'sync "$0"/*', native]);
    const machine = await bootContainer(tree, [`--bind-ro=${native}:${NATIVE}`]);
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

  /** Runs `work` while our daemon has these settings on top of its usual ones, and `sections` after them. */
  async configured<T>(settings: Config, work: () => Promise<T>, sections: string = ''): Promise<T> {
    const restartWith = async (text: string): Promise<void> => {
      await this.desktop.write(CONFIG_FILE, text);
      await this.desktop.daemon.restart();
    };
    await restartWith(configText({ ...OUR_CONFIG, ...settings }) + sections);
    const result = await work();
    await restartWith(configText(OUR_CONFIG));
    return result;
  }

  /** What our unit starts. */
  async commandLine(): Promise<string[]> {
    const start = await this.desktop.daemon.systemctl('show --value -p ExecStart');
    return /argv\[\]=(.*?) ;/.exec(start)?.[1]?.split(' ') ?? [];
  }

  /** Puts another peer in the place of this one. */
  async switchTo(other: Subject): Promise<void> {
    await this.desktop.user(`systemctl --user stop ${this.subject.units}`);
    await other.start(this.desktop);
  }

  /** One lock and unlock. */
  lock(): Promise<number[]> {
    return this.subject === FLOOR ? this.probeAsUser(['lock_directly']) : this.probe(['lock']);
  }

  /** The sum over the processes of these units, swaylock aside. The parked prompt is in the keeper's unit. */
  footprint(units: string = this.subject.units): Promise<Footprint> {
    const slice = '/sys/fs/cgroup/user.slice/user-1000.slice/user@1000.service/session.slice';
    return this.footprintOf(`$(cat ${slice}/${units}/cgroup.procs)`);
  }

  /** That of the parked prompt, its ancestor and its witness. */
  parkedFootprint(): Promise<Footprint> {
    return this.footprintOf(`$(pgrep -x screenlock-park) $(${PARKED} | grep -Eo '[0-9]+ [0-9]+$')`);
  }

  /** `pids` are words for the shell. Each unlock parks a fresh prompt, so a process may end meanwhile. */
  private async footprintOf(pids: string): Promise<Footprint> {
    const text = await this.desktop.root(`
      for pid in ${pids}; do
        [ "$(cat /proc/$pid/comm)" != swaylock ] || continue
        cat /proc/$pid/smaps_rollup /proc/$pid/task/*/status || continue
        sed 's/^/Busy: /' /proc/$pid/task/*/schedstat
        echo "Descriptors: $(ls /proc/$pid/fd | wc -l)"
      done`);
    if (text === '') throw new Error(`${this.name} is not running`);
    const sum = (field: string): number =>
      [...text.matchAll(new RegExp(`^${field}:\\s+(\\d+)`, 'gm'))].reduce((all, [, n]) => all + Number(n), 0);
    return {
      // What a fork shares with its parent is private to neither. Pss_Dirty, new in Linux 6.0, counts it once.
      dirty: Math.max(sum('Private_Dirty'), sum('Pss_Dirty')) / 1024,
      resident: sum('Rss') / 1024,
      pss: sum('Pss') / 1024,
      descriptors: sum('Descriptors'),
      sleeps: sum('voluntary_ctxt_switches'),
      busy: sum('Busy') / 1e6,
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
