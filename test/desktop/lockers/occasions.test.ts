// What a locker is started with depends on why: grace periods, fades, idle arguments and SCREENLOCK_REASON.
import type { Config } from '../../bed/daemon.ts';
import type { Desktop } from '../../bed/desktop.ts';
import { expect, test } from '../../bed/fixture.ts';
import { shareOf } from '../../bed/screen.ts';
import { Diary } from '../support/diary.ts';
import { configureHyprlock, requireHyprlock } from '../support/hyprlock.ts';
import { lockIdly, startPaused } from '../support/idle-lock.ts';
import { sleepCovered } from '../support/sleep-faults.ts';
import { nextPrompt } from '../support/vigil.ts';

const COLOUR = '336699';

/** Plays swaylock-effects, whose arguments override its config, and notes the grace period that it would give. */
const SWAYLOCK_EFFECTS = `
  config=~/.config/swaylock/config grace=
  while [ $# -gt 0 ]; do
    case $1 in
    -C | --config) config=$2; shift ;;
    --grace) grace=$2; shift ;;
    --grace=*) grace=\${1#*=} ;;
    *) echo "unrecognized option '$1'" >&2; exit 1 ;;
    esac
    shift
  done
  [ -n "$grace" ] || grace=$(sed -n 's/^grace=//p' "$config")
  echo "$SCREENLOCK_REASON \${grace:-0}" >>/run/bed/notes
  grep -v ^grace= "$config" >/run/bed/plain.config
  set -- --config /run/bed/plain.config`;

const GRACE_SOURCES: [where: string, settings: Config, configLine?: string][] = [
  ['backend_args', { backend_args: '--grace 5' }],
  ['backend_args, as one word', { backend_args: '--grace=5' }],
  ["swaylock's config", { backend_args: '' }, 'grace=5'],
  ['a script', { backend_command: '~/lock.sh' }],
];

/** What the wrapper has noted since the last call. */
async function takeNotes(desktop: Desktop): Promise<string[]> {
  return (await desktop.root('cat /run/bed/notes && rm /run/bed/notes')).split('\n');
}

async function replaceLocker(desktop: Desktop): Promise<void> {
  const first = await nextPrompt(desktop, 'swaylock');
  await desktop.kill(first);
  await nextPrompt(desktop, 'swaylock', first);
}

test('only the first locker of an idle lock has a grace period', async ({ desktop }) => {
  await desktop.lockers.wrap('swaylock', SWAYLOCK_EFFECTS);
  await desktop.write('lock.sh', '#!/bin/sh\nswaylock --grace 5\n', '755');
  const diary = await startPaused(desktop, { fallback: 'none' });
  for (const [where, settings, configLine = ''] of GRACE_SOURCES) {
    await desktop.write('.config/swaylock/config', `color=${COLOUR}\n${configLine}\n`);
    await diary.change(settings);
    await lockIdly(desktop);
    await replaceLocker(desktop);
    expect(shareOf((await desktop.capture()).rgb, `#${COLOUR}`), 'the rest of its config').toBeGreaterThan(
      0.9,
    );
    await diary.unlock();
    for (const lock of [() => desktop.lock(), () => sleepCovered(desktop)]) {
      await lock();
      await nextPrompt(desktop, 'swaylock');
      await diary.unlock();
    }
    expect(await takeNotes(desktop), `a grace period in ${where}`).toEqual([
      'idle 5',
      'recovered 0',
      'request 0',
      'sleep 0',
    ]);
  }
});

test('lockers are told the reason, and only the first of an idle lock gets backend_args_idle', async ({
  desktop,
}) => {
  const other = await desktop.addSession();
  await desktop.activate();
  await desktop.lockers.wrap('swaylock', 'echo "$SCREENLOCK_REASON $*" >>/run/bed/notes');
  const diary = await Diary.start(desktop, {
    lock_at_start: true,
    backend_args: '-e',
    backend_args_idle: '-u',
  });
  const leaveAndReturn = async () => {
    await desktop.activate(other);
    await desktop.waitForLockedHint(true);
    await desktop.activate();
  };
  for (const lock of [() => desktop.lock(), () => sleepCovered(desktop), leaveAndReturn]) {
    await nextPrompt(desktop, 'swaylock');
    await diary.unlock();
    await lock();
  }
  await nextPrompt(desktop, 'swaylock');
  await diary.unlock();
  await diary.change({ idle_lock_timeout: 1 });
  await replaceLocker(desktop);
  expect(await takeNotes(desktop)).toEqual([
    'start -e',
    'request -e',
    'sleep -e',
    'inactive -e',
    'idle -e -u',
    'recovered -e',
  ]);
});

test('hyprlock does not fade in as a replacement or before sleep, whatever a script does with the arguments', async ({
  desktop,
  skip,
}) => {
  await requireHyprlock(desktop, skip);
  await configureHyprlock(desktop);
  await desktop.lockers.wrap('hyprlock', 'echo "$SCREENLOCK_REASON $*" >>/run/bed/notes');
  await desktop.write('drops.sh', '#!/bin/sh\nhyprlock\n', '755');
  await desktop.write('passes.sh', '#!/bin/sh\nhyprlock "$@"\n', '755');
  const diary = await startPaused(desktop, { backend: 'hyprlock', fallback: 'none' });
  await lockIdly(desktop);
  await desktop.waitForLock();
  expect(await takeNotes(desktop)).toEqual(['idle --immediate-render']);
  const crashed = await nextPrompt(desktop, 'hyprlock');
  await desktop.kill(crashed);
  await nextPrompt(desktop, 'hyprlock', crashed);
  expect(await takeNotes(desktop)).toEqual(['recovered --immediate-render --no-fade-in']);
  await diary.unlock();

  for (const script of ['', '~/drops.sh', '~/passes.sh']) {
    if (script) await diary.change({ backend_command: script });
    await sleepCovered(desktop);
    await nextPrompt(desktop, 'hyprlock');
    const [first] = await takeNotes(desktop);
    expect(first, script).toMatch(/^sleep .*--no-fade-in/);
    await diary.unlock();
  }
  // Had it refused the option, one without it would have locked after the wake.
  expect(await desktop.daemon.log()).not.toContain('before it had locked');
});
