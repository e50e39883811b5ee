#include "deputy.h"

#include <algorithm>
#include <cstdlib>

namespace {

using Phase = Run::Phase;

// Above any number that the daemon has used or stored without our hearing of it.
constexpr long long runGap = 1000;
constexpr int mostDoublings = 16;

}  // namespace

Deputy::Deputy(Tools tools, Want& want, const Session& session)
    : order_(tools.order),
      runs_(tools.runs),
      takeover_(tools.takeover),
      report_(tools.report),
      clock_(tools.clock),
      want_(want),
      session_(session),
      firstRun_(runs_.highestId() + runGap),
      lastRun_(firstRun_),
      requestedAt_(nowMs()) {
  Run* shield = nullptr;
  for (Run* run : runs_.followed()) {
    if (run->isShelved()) continue;
    (run->isShield() ? shield_ : locker_) = run->id();
    if (run->isShield()) shield = run;
  }
  const bool hasRun = !locker_.empty() || shield;
  // A start is sent ahead of the want that explains it.
  if (hasRun && want_.reason.empty()) want_.reason = "request";
  // A run that an earlier keeper started is no different from somebody else's.
  if (!hasRun && want_.isResting && !want_.run.empty()) want_ = {};
  attempts_.coverAt = nowMs() + (want_.wasLocked ? order_.clearScreenMs : order_.coverMs);
  attempts_.refusalsDoubtedUntil = want_.isClaimed ? nowMs() + order_.refusesAfterDeathMs : 0;
  if (!shield) return;
  shield->takePoke();
  want_.recheck |= shield->phase() != Phase::locked;
  if (locker_.empty() && !shield->isCover()) attempts_.rung = order_.ladder.size();
}

void Deputy::handBack() {
  want_.recheck = isInQuestion();
  want_.isResting = false;
  want_.run = locker_;
  const Run* locker = runs_.find(locker_);
  want_.isUnseen = locker && locker->isUnseen();
}

void Deputy::request(const std::string& reason) {
  requestedAt_ = nowMs();
  if (want_.reason.empty()) return begin(reason);
  want_.recheck = true;
  // Only sleep cuts a pause short, so that a flood of requests starts no flood of lockers.
  if (reason == "sleep") attempts_.nextAt = 0;
}

void Deputy::begin(const std::string& reason) {
  const std::string openedRun = want_.openedRun;
  want_ = {};
  want_.reason = reason;
  want_.openedRun = openedRun;
  isOpen_ = isLeftToAnother_ = false;
  attempts_ = {};
  attempts_.coverAt = nowMs() + order_.coverMs;
  check_.reset();
  requestedAt_ = nowMs();
}

bool Deputy::step() {
  if (want_.reason.empty()) return false;
  Run* locker = runs_.find(locker_);
  Run* shield = runs_.find(shield_);
  if (shield && followShield(*shield, locker)) return true;
  return locker ? followLocker(*locker, shield) : startNext(shield);
}

bool Deputy::isShown() {
  if (want_.reason.empty() || (attempts_.awaitsReturn && mayRefuseAll())) return true;
  const Run* holder = runs_.find(runs_.find(shield_) ? shield_ : locker_);
  return holder && !isInQuestion() && isSettled(*holder);
}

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

bool Deputy::doubtsRefusal() const {
  const Ms afterReturn = order_.locksWhileInactive ? 0 : session_.activeSince + order_.refusesAfterReturnMs;
  return want_.recheck || mayRefuseAll() || nowMs() < std::max(attempts_.refusalsDoubtedUntil, afterReturn);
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

bool Deputy::startNext(Run* shield) {
  if (shield && shield->phase() != Phase::locked) return false;
  const bool isExhausted = attempts_.rung >= order_.ladder.size();
  if (isExhausted && shield && !shield->isCover()) {
    if (!shield->takePoke() || order_.ladder.empty()) return false;
    attempts_ = {};
    return true;
  }
  if (attempts_.awaitsReturn && mayRefuseAll()) return false;
  attempts_.awaitsReturn = false;
  if (report_.saysLocked() && !isOurs()) {
    // The report may lag a moment behind an unlock.
    if (!clock_.hasPassed(requestedAt_ + order_.settleMs)) return false;
    leaveToAnother();
    return true;
  }
  if (!clock_.hasPassed(attempts_.nextAt)) return false;
  if (!shield && !isExhausted && !want_.wasLocked && nowMs() >= attempts_.coverAt && raiseCover(nullptr))
    return true;

  const Start& start = isExhausted ? order_.shield : order_.ladder[attempts_.rung];
  // Only a witness can hold a request back until the way is clear.
  if (start.empty() || (start[2].find('w') == std::string::npos && !clearTheWay(shield))) return false;
  (isExhausted ? shield_ : locker_) = spawn(start);
  if (want_.wasLocked) attempts_.coverAt = nowMs() + order_.clearScreenMs;
  return true;
}

// A cover that left before it had settled would bare the desktop, and sleep could cut a hand-over in half.
bool Deputy::clearTheWay(Run* shield) {
  if (shield && (want_.isSleepReleased || !isSettled(*shield))) return false;
  if (shield || isOurs()) {
    const Takeover::Answer answer = takeover_.allow();
    if (answer == Takeover::Answer::pending || (answer == Takeover::Answer::unusable && shield)) return false;
    takeover_.spend();
  }
  if (shield) shield->kill();
  return true;
}

// Where the compositor reports a lock, the shield might take the place of a live one.
bool Deputy::raiseCover(Run* locker) {
  if (order_.cover.empty() || report_.saysLocked() || mayRefuseAll()) return false;
  if (locker) runs_.tell(locker_, {"hold"});
  shield_ = spawn(order_.cover);
  return true;
}

std::string Deputy::spawn(Start start) {
  const std::string id = std::to_string(++lastRun_);
  const bool isFirst = !isOurs() && attempts_.failuresInARow == 0;
  if (isFirst) start.insert(commandIn(start) - 1, "SCREENLOCK_REASON=" + want_.reason);
  runs_.spawn(id, start);
  coverRequests();
  return id;
}

// Something is about to ask for the lock, and whatever comes of that is newer than every request so far.
void Deputy::coverRequests() {
  want_.recheck = false;
  check_.reset();
  isVouchedFor_ = true;
}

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
