// How the deputy follows the locker and the shield that it has, phase by phase.
#include <algorithm>

#include "deputy.h"

// Nothing need be drawn in the background.
bool Deputy::isSettled(const Run& run) {
  return run.phase() == Phase::locked &&
         clock_.hasPassed((session_.isActive ? run.drawnAt() : run.lockedAt()) + order_.settleMs);
}

// A compositor that lets a newcomer take over tells the loser nothing, so only its report shows that.
bool Deputy::isOvertaken(const Run& run) {
  return report_.saysLocked() && !isOurs() &&
         clock_.hasPassed(std::max(report_.changedAt(), run.changedAt()) + order_.disagreementMs);
}

// A session in the background may get no answer and no frame.
bool Deputy::isOverdue(const Run& run) {
  if (want_.isSleepReleased || (!session_.isActive && run.phase() != Phase::starting)) return false;
  return clock_.hasPassed(std::max(run.changedAt(), session_.activeSince) + order_.hungMs);
}

bool Deputy::followShield(Run& shield, Run* locker) {
  switch (shield.phase()) {
    case Phase::unlocked:
      if (locker) locker->kill();
      onUnlocked(shield);
      return true;
    case Phase::refused:
      shield.kill();
      attempts_.coverAt = attempts_.probeAt = nowMs() + order_.refusalPauseMs;
      if (!locker) {
        onRefused();
      } else if (doubtsRefusal()) {
        want_.recheck = true;
      } else if (locker->phase() == Phase::starting) {
        onHeldByAnother(*locker);
      }
      return true;
    case Phase::locked:
      want_.wasLocked = true;
      if (!locker || locker->phase() != Phase::locked) return check(shield);
      // Whichever locked first has lost the screen to the other.
      discard(locker->lockedAt() <= shield.lockedAt() ? *locker : shield);
      return true;
    case Phase::starting:
      if (isOvertaken(shield)) {
        shield.kill();
        return true;
      }
      if (!isOverdue(shield)) return false;
      [[fallthrough]];
    default:
      // With no shield either, the lockers that were given up are the only hope.
      if (attempts_.rung >= order_.ladder.size()) attempts_.rung = 0;
      discard(shield);
      attempts_.coverAt = attempts_.probeAt =
          attempts_.nextAt + std::max(order_.coverMs, order_.refusalPauseMs);
      return true;
  }
}

bool Deputy::followLocker(Run& locker, Run* shield) {
  const bool awaitsAnswer = locker.phase() == (locker.reportsItself() ? Phase::starting : Phase::asked);
  if (awaitsAnswer && isOvertaken(locker)) {
    locker.kill();
    return true;
  }
  switch (locker.phase()) {
    case Phase::starting:
      return followStarting(locker, shield);
    case Phase::held:
      if (released_ == locker_) break;
      if (!clearTheWay(shield)) return false;
      released_ = locker_;
      runs_.tell(locker_, {"release"});
      locker.restartDeadline();
      coverRequests();
      return true;
    case Phase::asked:
      break;
    case Phase::locked:
      return followPrompt(locker, shield);
    case Phase::unlocked:
      onUnlocked(locker);
      return true;
    case Phase::refused:
      // Our own cover may have been quicker, or a compositor that reports no lock has tired of waiting.
      if (shield || report_.saysUnlocked()) {
        onFailed(locker);
      } else {
        locker.kill();
        onRefused();
      }
      return true;
    case Phase::failed:
      onFailed(locker);
      return true;
  }
  if (!isOverdue(locker)) return false;
  giveUp(locker);
  return true;
}

bool Deputy::followStarting(Run& locker, Run* shield) {
  if (isOverdue(locker) || (locker.isVacant() && shield && shield->phase() == Phase::locked)) {
    giveUp(locker);
    return true;
  }
  // A request that passes no witness cannot be held back, so a cover would only get it refused.
  if (shield || locker.reportsItself() || !clock_.hasPassed(attempts_.coverAt)) return false;
  if (!report_.saysLocked() || isOurs()) return raiseCover(&locker);
  if (!clock_.hasPassed(requestedAt_ + order_.settleMs)) return false;
  onHeldByAnother(locker);
  return true;
}

bool Deputy::followPrompt(Run& locker, Run* shield) {
  want_.wasLocked = true;
  if (!locker.hasDrawnSomewhere() && isOverdue(locker)) {
    giveUp(locker);
    return true;
  }
  if (attempts_.failuresInARow > 0 && clock_.hasPassed(locker.lockedAt() + order_.youngMs))
    attempts_.failuresInARow = 0;
  if (shield) return false;
  // Wayland cannot be asked, but the shield can ask for the lock: a refusal means that somebody holds it.
  const bool needsProbe = want_.recheck && locker.isUnseen() && !order_.reportsLock && !order_.cover.empty();
  return needsProbe ? clock_.hasPassed(attempts_.probeAt) && raiseCover(&locker) : check(locker);
}

// The holder may have unlocked just before the request, with the news still on its way.
bool Deputy::check(Run& holder) {
  const bool asksWitness = !holder.reportsItself() && !holder.isUnseen();
  if (check_ ? check_->run != holder.id() : want_.recheck) {
    want_.recheck = false;
    check_ = {holder.id(), nowUs(), nowMs()};
    if (asksWitness) runs_.tell(holder.id(), {"check", std::to_string(check_->number)});
    return true;
  }
  if (!check_) return false;
  if (asksWitness && holder.lastCheck() < check_->number) {
    if (!clock_.hasPassed(check_->askedAt + order_.hungMs)) return false;
    discard(holder);
    return true;
  }
  if ((!asksWitness || order_.reportsLock) && !clock_.hasPassed(check_->askedAt + order_.settleMs))
    return false;
  check_.reset();
  // Another locker may have taken over from ours and unlocked, which ours is not told.
  if (report_.saysUnlocked()) {
    holder.kill();
    begin(std::string(want_.reason));
  } else {
    isVouchedFor_ = true;
  }
  return true;
}
