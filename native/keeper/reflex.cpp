// How the reflex gets the screen locked.
#include "reflex.h"

#include <algorithm>
#include <cstdio>

#include "common/unix-socket.h"

namespace {

using Phase = Run::Phase;

// Above any number that a daemon has used or stored without our hearing of it.
constexpr long long runGap = 1000;

// `words` are a control socket and its requests. Each waits for its reply, so that a lock cannot overtake it.
void tellCompositor(const Words& words, Ms patienceMs) {
  for (size_t at = 1; at < words.size(); at++) {
    const Descriptor socket = connectTo(words[0]);
    pollfd reply{socket.get(), POLLIN, 0};
    if (send(socket.get(), words[at].data(), words[at].size(), MSG_NOSIGNAL) < 0) return;
    if (poll(&reply, 1, static_cast<int>(patienceMs)) <= 0) return;
  }
}

}  // namespace

// A sleep job that hangs must not keep the owner out for ever.
bool Reflex::guardsSleep() {
  return order_.locksOnSleep && logind_.isSleeping() && !clock_.hasPassed(sleepingSince_ + order_.overdueMs);
}

Run* Reflex::findRun(Phase phase) {
  const std::vector<Run*> runs = runs_.followed();
  const auto found = std::find_if(runs.begin(), runs.end(), [&](Run* run) { return run->phase() == phase; });
  return found == runs.end() ? nullptr : *found;
}

// A cover takes no password, so it is no owner. Whether an unseen run still holds the screen after a request,
// only the compositor's refusal of the prompt can tell.
Run* Reflex::lockOwner() {
  for (Run* run : runs_.followed()) {
    const Phase phase = run->phase();
    if (phase == Phase::asked || (phase == Phase::locked && !run->isCover())) return run;
  }
  return request_ || want_.askedAt > 0 ? nullptr : findRun(Phase::unseen);
}

Us Reflex::unlockedAt() {
  Us latest = 0;
  for (const Run* run : runs_.followed()) {
    if (run->phase() == Phase::unlocked) latest = std::max(latest, run->unlockedAt());
  }
  return latest;
}

bool Reflex::isUnanswered(Us askedAt) { return askedAt > 0 && (askedAt > unlockedAt() || guardsSleep()); }

bool Reflex::isLockOwed() {
  Us askedAt = std::max<Us>({want_.isLock, want_.askedAt, request_ ? request_->at : 0});
  for (const Run* run : runs_.followed()) {
    if (run->phase() != Phase::unlocked || guardsSleep()) askedAt = std::max(askedAt, run->askedAt());
  }
  return isUnanswered(askedAt);
}

void Reflex::lock() {
  pings_ = 0;
  want_.dueAt = never;
  if (request_) request_->isOverdue = true;
  deadline_.restart();
  if (!isLockOwed()) {
    if (unlockedAt() > 0) mark(".locked", ".open");
    return;
  }
  if (lockOwner() || order_.start.size() < 4) return;
  // A cover that left before it had settled would bare the desktop.
  if (const Run* cover = findRun(Phase::locked); cover && nowMs() < cover->drawnAt() + order_.settleMs)
    return ping();

  want_.isClaimed |= findRun(Phase::dead) || findRun(Phase::locked);
  const bool takesOver = want_.isClaimed && !findRun(Phase::unseen);
  if (const Run* refused = findRun(Phase::refused); refused && (!takesOver || order_.allowTakeover.empty())) {
    // The return to the session brings the next try.
    if (mayRefuseAll()) return;
    if (!refusedSince_) refusedSince_ = std::max(refused->askedAt(), request_ ? request_->at : 0);
    if (refused->askedAt() > *refusedSince_ + order_.refusalMs * 1000) return leaveToAnother();
  }
  for (Run* run : runs_.followed()) {
    if (run->phase() == Phase::unlocked) {
      run->dismiss();
    } else if (run->phase() != Phase::unseen) {
      run->kill();
    }
  }
  Start start = order_.start;
  if (takesOver) {
    tellCompositor(order_.allowTakeover, order_.answerMs);
    if (endTakeover_.empty()) endTakeover_ = order_.endTakeover;
  } else if (awaitsOrder(start)) {
    start[3].replace(0, start[3].find(' '), "yield");
  }
  mark(".open", ".locked");
  runs_.spawn(std::to_string(std::max(runs_.highestId(), want_.lastRun) + runGap), start);
  clock_.wakeAt(0);
}

void Reflex::leaveToAnother() {
  for (Run* run : runs_.followed()) {
    if (run->phase() != Phase::unseen) run->kill();
  }
  if (!want_.isLock) mark(".locked", ".open");
  request_.reset();
  refusedSince_.reset();
  want_.isLock = want_.isClaimed = false;
  want_.askedAt = 0;
  clock_.wakeAt(0);
}

// Nothing need be drawn in the background.
bool Reflex::isReadyForSleep() {
  if (request_ && !request_->isOverdue) return false;
  const Run* owner = lockOwner();
  if (!owner) return !isLockOwed() || order_.start.empty() || (mayRefuseAll() && findRun(Phase::refused));
  if (owner->phase() == Phase::asked) return false;
  return owner->phase() == Phase::unseen || !logind_.isActive() ||
         clock_.hasPassed(owner->drawnAt() + order_.settleMs);
}

void Reflex::followLock() {
  if (!endTakeover_.empty() && !findRun(Phase::starting) && !findRun(Phase::asked))
    tellCompositor(std::exchange(endTakeover_, {}), order_.answerMs);
  if (!isGreeted_ && findRun(Phase::unlocked) && !lockOwner()) want_.isClaimed = false;
  if (!isGreeted_ && guardsSleep() && isReadyForSleep()) want_.isSleepReleased = true;
  const bool isOnDuty = guardsSleep() || (order_.locksOnSleep && takesRequests());
  logind_.keepInhibitor(isOnDuty && !want_.isSleepReleased, clock_);
}

void Reflex::light() {
  if (std::exchange(want_.isDark, false)) display_.lightOutputs();
}

void Reflex::mark(const char* from, const char* to) const {
  rename((stem_ + from).c_str(), (stem_ + to).c_str());
}
