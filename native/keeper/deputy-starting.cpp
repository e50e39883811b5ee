// What the deputy starts next, and how it makes way for that.
#include "deputy.h"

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
