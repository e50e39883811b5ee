// `backend_command` as people write it. The desktop tests try each script, and the soak draws from them.
import type { Config } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { HOME } from '../../bed/machine.ts';
import { configureHyprlock } from './hyprlock.ts';
import { MISBEHAVE } from './locker-faults.ts';

type Locker = 'swaylock' | 'gtklock' | 'hyprlock';

export interface LockScript {
  /** Completes "a script that". */
  does: string;
  text: string;
  /** What draws the prompt; swaylock if unset. It is also the backend, unless `settings` name another. */
  locker?: Locker;
  settings?: Config;
  prepare?(desktop: Desktop): Promise<unknown>;
}

export interface WorkingScript extends LockScript {
  /** How a test ends its first locker; `KILL` if unset. */
  crash?: 'SEGV' | 'protocol error';
  /** How long its locker takes to start. */
  startSeconds?: number;
  /** A program that it starts beside the locker and never ends. */
  leaves?: string;
}

export interface FailingScript extends LockScript {
  /** What is there in the end instead. */
  replacement: 'swaylock' | 'gtklock';
  failure: RegExp;
  hangs?: true;
}

export const SCRIPT_FILE = 'lock.sh';

/** Stands for a script's work after the unlock. It needs its output and the compositor to get to its end. */
export const AFTERWARDS = {
  command: `${HOME}/afterwards`,
  /** It waits while this file exists. */
  hold: 'afterwards.hold',
  /** Here it notes the reason of each run that got to the end. */
  record: 'afterwards.record',
};

const afterwards = AFTERWARDS.command;
const CUSTOM = { backend: 'custom' };
const FRENCH = `LOCPATH=${HOME}/locales LANG=fr_FR.UTF-8`;

const script = (interpreter: string, lines: string[]) => `#!${interpreter}\n${lines.join('\n')}\n`;
const sh = (...lines: string[]) => script('/bin/sh', lines);
const bash = (...lines: string[]) => script('/bin/bash', lines);

/** The bed has bash's translations but no French locale. Any locale of that name selects them. */
async function addFrenchLocale(desktop: Desktop): Promise<void> {
  await desktop.user('mkdir -p locales && cp -rT /usr/lib/locale/C.utf8 locales/fr_FR.UTF-8');
  await desktop.user(`${FRENCH} bash -c no-such-command 2>&1 | grep introuvable`);
}

/** The script's own process tells nothing of when the lock begins. */
export const HIDDEN_STARTS: WorkingScript[] = [
  { does: 'leaves a slow locker in the background', text: sh('swaylock "$@" &'), startSeconds: 3 },
  {
    does: 'detaches a slow locker and waits a moment',
    text: sh('setsid -f swaylock "$@"', 'sleep 0.1'),
    startSeconds: 1,
  },
  {
    does: 'runs hyprlock in a background subshell unless pidof finds one',
    text: sh(`pidof hyprlock || ( hyprlock; ${afterwards} ) &`),
    locker: 'hyprlock',
    prepare: configureHyprlock,
  },
  { does: 'drops its arguments', text: sh('swaylock -c 222222') },
  { does: 'forks the locker and then fails', text: sh('swaylock -f "$@"', 'false'), crash: 'SEGV' },
  { does: 'forks the locker and then stays', text: sh('swaylock -f "$@"', 'sleep 600'), leaves: 'sleep' },
  {
    does: 'detaches a helper from a custom locker',
    text: sh('setsid -f sleep 600 3>&-', 'exec swaylock "$@"'),
    settings: CUSTOM,
    leaves: 'sleep',
  },
  {
    does: 'takes a screenshot before gtklock',
    text: sh('grim ~/picture.png', 'exec gtklock "$@"'),
    locker: 'gtklock',
  },
];

/** Its exit code and its output tell nothing of how the lock ended. */
export const HIDDEN_ENDS: WorkingScript[] = [
  {
    does: 'ends in a test that fails',
    text: sh('swaylock "$@"', afterwards, '[ -f ~/picture.png ] && rm ~/picture.png'),
  },
  {
    // Without job control, dash signals a process group that does not exist.
    does: 'fails to kill the swayidle beside its locker',
    text: sh('swayidle timeout 9 true &', 'swaylock "$@"', afterwards, 'kill %%'),
    leaves: 'swayidle',
  },
  { does: 'kills its process group on exit', text: bash("trap 'kill 0' EXIT", 'swaylock "$@"', afterwards) },
  { does: 'has a command crash before the locker', text: sh("sh -c 'kill -SEGV $$'", 'exec swaylock "$@"') },
  {
    does: "discards the locker's errors and tidies up",
    text: sh('swaylock "$@" 2>/dev/null', 'rm -f ~/picture.png', afterwards),
  },
  {
    does: 'reports a crash in French',
    text: script(`/usr/bin/env -S ${FRENCH} bash`, ['swaylock "$@"', 'rm -f ~/picture.png', afterwards]),
    prepare: addFrenchLocale,
    crash: 'SEGV',
  },
  {
    does: "sends the locker's errors to a file",
    text: sh('exec swaylock "$@" 2>>~/lock.log'),
    crash: 'protocol error',
  },
];

/** It does some of a supervisor's work itself, or has more to it than a few lines of sh. */
export const ELABORATE: WorkingScript[] = [
  {
    does: 'starts the locker again until it succeeds',
    text: sh('until swaylock "$@"; do', '  echo the locker crashed >&2', '  sleep 0.1', 'done', afterwards),
  },
  {
    does: 'tries a second command when the first fails',
    text: sh('swaylock --effect-blur 7x5 "$@" || swaylock "$@"', afterwards),
  },
  {
    does: 'waits for a background locker and judges its exit code',
    text: bash('swaylock "$@" &', 'wait $!', `case $? in 0 | 2) ${afterwards} ;; *) exit 70 ;; esac`),
    crash: 'protocol error',
  },
  { does: 'kills any earlier locker first', text: sh('pkill -x swaylock', 'swaylock -f -c 303030') },
  {
    does: 'keeps to one instance with flock',
    text: sh(
      'exec 8>"$XDG_RUNTIME_DIR/lock.flock"',
      'flock --nonblock 8 || exit 0',
      'swayidle timeout 600 true &',
      `trap "kill $!; ${afterwards}" EXIT`,
      'swaylock "$@"',
    ),
  },
  {
    does: 'chains the locker between commands to sway, unless pgrep finds one',
    text: sh(
      'pgrep -x swaylock && exit',
      `swaymsg workspace away && swaylock "$@" && swaymsg workspace 1 && ${afterwards}`,
    ),
  },
  {
    does: 'leaves two background jobs that share a pid file',
    text: sh(
      '{ swayidle timeout 600 true & echo $! >~/idle.pid; } &',
      `{ swaylock "$@"; kill -KILL "$(cat ~/idle.pid)"; ${afterwards}; } &`,
    ),
  },
  {
    does: 'traces the protocol of a forking locker to a file',
    text: sh('WAYLAND_DEBUG=1 swaylock --daemonize >~/trace.log 2>&1'),
    crash: 'SEGV',
  },
  {
    does: 'deletes its picture once the locker has forked',
    text: bash(
      'set -euo pipefail',
      'picture=$(mktemp -p ~ --suffix=.png)',
      'grim "$picture"',
      // The bed would take a visible screenshot for the desktop.
      'swaylock -f --image "$picture" --scaling solid_color',
      'rm "$picture"',
    ),
  },
  {
    does: 'daemonizes gtklock from zsh',
    text: script('/usr/bin/env zsh', ['grim ~/picture.png', 'gtklock --daemonize']),
    locker: 'gtklock',
  },
  {
    does: 'greys a screenshot of each output in Python',
    text: script('/usr/bin/python3', [
      'import json, subprocess, sys, tempfile',
      'GREY = bytes(96 + value // 8 for value in range(256))',
      'with tempfile.TemporaryDirectory() as folder:',
      '    images = []',
      "    for output in json.loads(subprocess.check_output(['wlr-randr', '--json'])):",
      "        name = output['name']",
      "        shot = subprocess.check_output(['grim', '-t', 'ppm', '-o', name, '-'])",
      "        *header, pixels = shot.split(b'\\n', 3)",
      "        with open(f'{folder}/{name}.ppm', 'wb') as file:",
      "            file.write(b'\\n'.join([*header, pixels.translate(GREY)]))",
      "        images.append(f'--image={name}:{file.name}')",
      "    subprocess.run(['swaylock', *images, *sys.argv[1:]])",
      `subprocess.run('${afterwards}')`,
    ]),
  },
];

export const WORKING_SCRIPTS = [...HIDDEN_STARTS, ...HIDDEN_ENDS, ...ELABORATE];

/** No locker of theirs ever asks for the lock. */
export const FAILING_SCRIPTS: FailingScript[] = [
  {
    does: 'leaves a hung locker in the background',
    text: sh('swaylock "$@" &'),
    prepare: (desktop) => desktop.lockers.wrap('swaylock', MISBEHAVE.hang),
    settings: { fallback: 'gtklock' },
    replacement: 'gtklock',
    failure: /lock\.sh did not lock in time/,
    hangs: true,
  },
  {
    does: 'stalls before the locker',
    text: sh('sleep 30', 'exec swaylock "$@"'),
    replacement: 'swaylock',
    failure: /lock\.sh did not lock in time/,
    hangs: true,
  },
  {
    does: 'claims to have locked and exits',
    text: sh('echo >&3'),
    settings: { ...CUSTOM, fallback: 'swaylock' },
    replacement: 'swaylock',
    failure: /lock\.sh exited with code 0 before it had locked/,
  },
  {
    does: 'claims to have locked and stays',
    text: sh('echo >&3', 'sleep 600'),
    settings: { ...CUSTOM, fallback: 'swaylock' },
    replacement: 'swaylock',
    failure: /lock\.sh did not lock in time/,
    hangs: true,
  },
];

/** It fails only while the outputs are off. */
export const NEEDS_SCREENSHOT: FailingScript = {
  does: 'gives up without a screenshot',
  text: sh('set -e', 'grim ~/picture.png', 'exec swaylock "$@"'),
  replacement: 'swaylock',
  failure: /lock\.sh exited with code 1 before it had locked: failed to copy output/,
};

/** A locker that another process starts must be there before the cover, however slow the machine. */
const LATE_COVER = { cover_delay_ms: 3000 };

export const ASKS_COMPOSITOR: LockScript = {
  does: 'has sway start the locker',
  text: sh('swaymsg exec swaylock'),
  settings: LATE_COVER,
};

export const ASKS_SHELL: LockScript = {
  does: 'asks a desktop shell to lock and polls it',
  text: sh(
    'echo lock >~/shell.requests',
    'until [ -s ~/shell.locked ]; do sleep 0.05; done',
    'echo >&"$1"',
    'while [ -e ~/shell.locked ]; do sleep 0.05; done',
  ),
  settings: { ...CUSTOM, ...LATE_COVER, backend_args: '{ready_fd}' },
  async prepare(desktop) {
    const serve = 'swaylock --ready-fd 4 4>shell.locked; rm shell.locked';
    await desktop.user('mkfifo shell.requests');
    await desktop.spawn(`sh -c 'while read -r _ <shell.requests; do ${serve}; done'`);
  },
};

export function plainWrapper(locker: Locker): LockScript {
  return { does: 'only waits for the locker', text: sh(`${locker} "$@"`), locker };
}

export function lockerOf({ locker }: LockScript): Locker {
  return locker ?? 'swaylock';
}

export function needsSway({ text }: LockScript): boolean {
  return text.includes('swaymsg');
}

/** Writes the script and what it needs, and gives the settings that choose it. */
export async function installScript(desktop: Desktop, lockScript: WorkingScript): Promise<Config> {
  const { text, startSeconds, prepare, settings } = lockScript;
  await desktop.write(SCRIPT_FILE, text, '755');
  if (text.includes(afterwards)) {
    const work = sh(
      'set -e',
      `while [ -e ~/${AFTERWARDS.hold} ]; do sleep 0.05; done`,
      'echo tidying up',
      'echo still tidying up >&2',
      'wlr-randr',
      `echo $SCREENLOCK_REASON >>~/${AFTERWARDS.record}`,
    );
    await desktop.write(afterwards, work, '755');
  }
  if (needsSway(lockScript)) await desktop.user('systemctl --user import-environment SWAYSOCK');
  if (startSeconds) await desktop.lockers.wrap(lockerOf(lockScript), `sleep ${startSeconds}`);
  await prepare?.(desktop);
  return { backend: lockerOf(lockScript), backend_command: `~/${SCRIPT_FILE}`, ...settings };
}

/** What scripts have started and is still alive. It is known by its environment, which survives `setsid`. */
export async function scriptProcesses(desktop: Desktop): Promise<{ pid: number; name: string }[]> {
  const found = await desktop.root(`
    for file in $(grep -lsz ^SCREENLOCK_REASON= /proc/[0-9]*/environ); do
      cat "$(dirname $file)/stat" 2>/dev/null
    done; true`);
  return [...found.matchAll(/^(\d+) \((.*)\) [^Z]/gm)]
    .map(([, pid, name = '']) => ({ pid: Number(pid), name }))
    .filter(({ name }) => !name.startsWith('screenlock-'));
}
