// The deputy's term: how it begins and ends, its requests, and which move is next.
#include "deputy.h"

namespace {

// Above any number that the daemon has used or stored without our hearing of it.
constexpr long long runGap = 1000;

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
