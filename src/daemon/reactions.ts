// How the core's effects and wants reach the adapters.

import { showGreeter } from '../adapters/logind/greeters.ts';
import { askForSleep } from '../adapters/logind/sleep-actions.ts';
import { pingWatchdog } from '../adapters/systemd/manager.ts';
import { log } from '../common/log.ts';
import { messageOf } from '../common/text.ts';
import type { Effect } from '../core/effects.ts';
import { isResume } from '../core/idle/undoing.ts';
import { coverText, shieldText } from '../core/lock/shield-text.ts';
import { isLockedIn } from '../core/restart/succession.ts';
import { delaysSleep } from '../core/sleep.ts';
import { allowsHandOver } from '../core/turn.ts';
import type { Wants } from '../core/wants.ts';
import type { Follower, Loop, Transition } from './loop.ts';
import type { Parts } from './parts.ts';

export function perform(effect: Effect, parts: Parts, loop: Loop): unknown {
  const { supervisor, lockerChoice, session } = parts;
  const { dispatch } = loop;
  switch (effect.type) {
    case 'start-locker':
      // Wants are applied after effects, which would be too late for a locker that takes a screenshot.
      parts.wayland.setDimmed(false);
      return supervisor.startLocker(effect, lockerChoice.command(effect, session));
    case 'start-cover':
      return supervisor.startShield(effect.run, 'cover', ...coverText(session, parts.takeover.isNeeded));
    case 'start-shield':
      return supervisor.startShield(effect.run, 'shield', shieldText(effect, session));
    case 'tell-witness':
      return supervisor.tellWitness(effect.run, effect.order);
    case 'examine':
      return supervisor.examine(effect.run, (ancestor, isScripted) =>
        lockerChoice.examine(ancestor, isScripted),
      );
    case 'look-for':
      return supervisor.lookFor(effect.run);
    case 'kill':
      return supervisor.kill(effect.run, effect.afterMs);
    case 'allow-takeover':
      return supervisor.keeper.after(parts.takeover.allow());
    case 'look-at-lock-owner':
      return parts.lockOwnerWatch.lookAgain();
    case 'unlock':
      return supervisor.unlock(effect.run);
    case 'show-greeter':
      return showGreeter(parts.systemBus, effect.greeter, session, () => loop.last.wants.greeterInFront)
        .then(() => null, messageOf)
        .then((failure) => dispatch({ type: 'greeter-answered', run: effect.run, failure }));
    case 'command': {
      const after = isResume(effect) ? parts.outputPower.lit() : undefined;
      return parts.commands.run({ ...effect, after }, () => {
        if (delaysSleep(effect)) dispatch({ type: 'hook-done' });
      });
    }
    case 'find-activity':
      return parts
        .findActivity(effect.sources)
        .then((found) => dispatch({ type: 'activity-found', serial: effect.serial, found }));
    case 'ask-unless':
      return parts.commands.run({ ...effect, reason: 'idle', isQuestion: true }, (inhibits) =>
        dispatch({ type: 'unless-answered', serial: effect.serial, inhibits }),
      );
    case 'ask-sleep':
      return askForSleep(parts.systemBus, effect.action, () =>
        loop.last.wants.questions.includes(effect.serial),
      ).then((answer) => dispatch({ type: 'sleep-answered', serial: effect.serial, ...answer }));
    case 'log':
      if (effect.entry) return parts.recorder.record(effect.level, effect.entry, effect.message);
      return log[effect.level](effect.message);
  }
}

/** Calls `act` only for a new value, for adapters that act on every call. */
function onChange<T>(initial: T, act: (value: T) => void): (value: T) => void {
  let last = initial;
  return (value) => {
    if (value === last) return;
    last = value;
    act(value);
  };
}

/** Clears LockedHint only if it was ours. */
function hintFollower({ lockedHint, store }: Parts): Follower {
  let owner: Wants['hintOwner'] = null;
  return ({ event, wants }) => {
    // The first release left no marker for its hint.
    if (event.type === 'started') owner = store.isHintOurs() || event.saved?.lock ? 'us' : null;
    else if (wants.hintOwner === owner) return;
    if (wants.lockedHint || owner === 'us') lockedHint.set(wants.lockedHint);
    else lockedHint.leave();
    owner = wants.hintOwner;
    store.markHint(owner === 'us');
  };
}

export function wantFollowers(parts: Parts, loop: Loop): Follower[] {
  const { wayland, notifications, screenSaver } = parts;
  const setDark = onChange<boolean>(false, (dark) => parts.outputPower.setDark(dark));
  const setWarning = onChange<number | null>(null, (seconds) => {
    if (seconds === null) notifications.withdraw('warning');
    else {
      const summary = `Locking in ${Math.ceil(seconds)} s`;
      const body = 'Press a key or move the pointer to stay unlocked.';
      notifications.show('warning', { summary, body, timeoutMs: seconds * 1000 });
    }
  });
  // Starting from null also ends a takeover that an earlier daemon left allowed.
  const setTakeover = onChange<boolean | null>(null, (isWanted) => {
    void (isWanted ? parts.takeover.check() : parts.takeover.end(() => !loop.last.wants.takeover));
  });
  return [
    ({ wants }) => parts.supervisor.dismissAllBut(wants.runs),
    ({ wants }) => setTakeover(wants.takeover),
    ({ wants }) => parts.lockOwnerWatch.follow(wants.lockOwnerSearch),
    ({ wants }) => parts.lockerStarts.setWanted(wants.lockerStarts),
    hintFollower(parts),
    ({ wants }) => parts.inhibitor.setWanted(wants.sleepInhibitor),
    ({ wants }) => parts.idleHint.set(wants.idleHint),
    (transition) => parts.inhibitorHistory.follow(transition),
    ({ state }) => parts.problems.follow(state),
    ({ state, wants }) => {
      const lacksInputWatch = wayland.version('ext_idle_notifier_v1') < 2;
      const prompt = lacksInputWatch ? wants.witnessedPrompt : null;
      parts.gamepadIdleness.follow(
        [...wants.idleWatches, ...parts.inhibitorHistory.watches],
        wants.gamepads,
        state.world.settings.ignore_inhibitors,
      );
      const watches = parts.idlenessAtPrompt.follow(wants.idleWatches, prompt, wants.darkWatches);
      wayland.setIdleWatches([...watches, ...parts.inhibitorHistory.watches]);
    },
    ({ wants }) => wayland.setDimmed(wants.dimmed),
    ({ wants }) => setDark(wants.outputsDark),
    ({ wants }) => setWarning(wants.warning),
    ({ wants }) => screenSaver.setWanted(wants.screenSaverName),
    ({ wants }) => screenSaver.setAudioWanted(wants.powerManagementName),
    ({ wants }) => screenSaver.setActive(wants.lockedHint),
  ];
}

/** Refreshes what the adapters know, at the events after which it may be stale. */
export function refreshAdapters({ event, state }: Transition, parts: Parts): unknown {
  if (event.type === 'sleep' || event.type === 'wake') pingWatchdog();
  if (event.type === 'wake') {
    parts.timers.countSleep('pause');
    parts.inhibitor.tryAgain();
  }
  const lacksTakeover = !allowsHandOver(state.world);
  if (lacksTakeover && (event.type === 'poked' || event.type === 'wake')) void parts.takeover.check();
  const lockersMayHaveChanged =
    event.type === 'poked' ||
    (event.type === 'exited' && event.exit.status === 'failed') ||
    (event.type === 'ended' && event.ending === 'unlocked');
  return lockersMayHaveChanged ? parts.lockerChoice.refresh() : undefined;
}

/**
 * Sets the marker to `open` only once the compositor has answered after the unlock. A locker may exit 0 because the
 * compositor has died, and that exit can be heard first.
 */
export function markOpenAfterUnlock({ store, wayland }: Parts, loop: Loop, isGone: () => boolean): Follower {
  return async ({ wants }) => {
    if (isLockedIn(wants.saved) || store.isMarkedOpen()) return;
    const { lastRun } = loop.last.state;
    await wayland.sync();
    const isSameUnlock = !isLockedIn(loop.last.wants.saved) && loop.last.state.lastRun === lastRun;
    if (isSameUnlock && !isGone()) store.markOpen();
  };
}
