// What the deputy makes of a run that has unlocked, was refused or has failed.
#include <algorithm>
#include <cstdlib>

#include "deputy.h"

namespace {

constexpr int mostDoublings = 16;

}  // namespace

// The run is left to finish what it does afterwards, and stays as evidence for the next daemon.
void Deputy::onUnlocked(Run& run) {
  for (Run* earlier : runs_.followed()) {
    if (earlier->isShelved() && atoll(earlier->id().c_str()) > firstRun_) earlier->dismiss();
  }
  run.shelve();
  (run.isShield() ? shield_ : locker_).clear();
  if (session_.guardsSleep || isInQuestion() || runs_.find(shield_)) {
    begin(session_.guardsSleep ? "sleep" : "request");
    // A refusal that the shield has yet to tell of may be the doing of that run.
    want_.recheck = runs_.find(shield_);
    return;
  }
  want_ = {};
  if (isVouchedFor_) want_.openedRun = run.id();
  // A locker may also exit 0 because the compositor has died.
  isOpen_ = !run.isUnseen();
}

bool Deputy::doubtsRefusal() const {
  const Ms afterReturn = order_.locksWhileInactive ? 0 : session_.activeSince + order_.refusesAfterReturnMs;
  return want_.recheck || mayRefuseAll() || nowMs() < std::max(attempts_.refusalsDoubtedUntil, afterReturn);
}

void Deputy::onRefused() {
  // A lock of ours that has died, and that the compositor will not hand on, is asked for again and again.
  const bool isDeadLock = report_.saysLocked() && want_.wasLocked;
  if (!doubtsRefusal() && !isDeadLock) return leaveToAnother();
  attempts_.awaitsReturn = mayRefuseAll();
  attempts_.nextAt = nowMs() + (isDeadLock ? order_.longestPauseMs : order_.refusalPauseMs);
  attempts_.rung = attempts_.failedStarts = 0;
}

// A run that still lives is taken to have asked whoever holds the screen, and its exit code decides.
void Deputy::onHeldByAnother(Run& locker) {
  if (!locker.hasExited()) return locker.takeAsLocked();
  locker.dismiss();
  leaveToAnother();
}

void Deputy::leaveToAnother() {
  isLeftToAnother_ = true;
  want_.reason.clear();
  want_.wasLocked = want_.recheck = false;
  check_.reset();
}

void Deputy::onFailed(Run& locker) {
  // A shortage of processes or memory says nothing against the locker.
  if (!locker.wasStarved()) ++(locker.lockedAt() == never ? attempts_.failedStarts : attempts_.deaths);
  if (attempts_.failedStarts >= order_.starts || attempts_.deaths >= order_.deaths) return giveUp(locker);
  discard(locker);
}

void Deputy::giveUp(Run& locker) {
  attempts_.rung++;
  attempts_.failedStarts = attempts_.deaths = 0;
  discard(locker);
}

void Deputy::discard(Run& run) {
  want_.wasLocked |= run.lockedAt() != never;
  want_.isClaimed |= run.mayHaveAsked();
  // It may have been the reason for a refusal that is still on its way, or have locked after an unlock.
  want_.recheck = true;
  check_.reset();
  run.kill();
  const int doublings = std::min(attempts_.failuresInARow++, mostDoublings);
  const Ms pause = doublings == 0 ? 0 : order_.firstPauseMs << (doublings - 1);
  attempts_.nextAt =
      nowMs() + std::min(pause, want_.wasLocked ? order_.longestPauseMs : order_.exposedPauseMs);
  attempts_.refusalsDoubtedUntil = nowMs() + order_.refusesAfterDeathMs;
}
