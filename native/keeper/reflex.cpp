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

// A cover takes no password, and neither does a greeter's shield. A grace period ends at a request.
bool Reflex::mustMakeWay(const Run& run) {
  if (run.isCover() || (run.id() == want_.greeterRun && run.wasPoked())) return true;
  return run.id() == want_.lenientRun &&
         (want_.endsGrace || guardsSleep() || (request_ && request_->reason != "idle"));
}

// The run that owns the lock, if any. After a request, a run without a witness does not count: only the
// compositor's refusal of the prompt could show that it still has the lock.
Run* Reflex::lockOwner() {
  for (Run* run : runs_.followed()) {
    const Phase phase = run->phase();
    if (phase == Phase::asked || (phase == Phase::locked && !mustMakeWay(*run))) return run;
  }
  return request_ || want_.askedAt > 0 ? nullptr : findRun(Phase::unseen);
}

Us Reflex::unlockedAt() {
  Us latest = lastUnlockAt_;
  for (const Run* run : runs_.followed()) {
    if (run->phase() == Phase::unlocked) latest = std::max(latest, run->unlockedAt());
  }
  return latest;
}

// Only an unlock after a request answers it, and no unlock does while the machine is about to sleep.
bool Reflex::isUnanswered(Us askedAt) { return askedAt > 0 && (askedAt > unlockedAt() || guardsSleep()); }

// Each run counts as a request. A wanted lock counts as the oldest possible one, which any unlock answers.
bool Reflex::isLockOwed() {
  Us askedAt = std::max<Us>({want_.isLock, want_.askedAt, request_ ? request_->at : 0});
  for (const Run* run : runs_.followed()) {
    if (run->phase() != Phase::unlocked || guardsSleep()) askedAt = std::max(askedAt, run->askedAt());
  }
  return isUnanswered(askedAt);
}

// Only a lock that a run of ours has left behind is ours to take over.
bool Reflex::isClaimed() { return findRun(Phase::dead) || (want_.isClaimed && !findRun(Phase::unlocked)); }

// Whether the run must not be killed yet. A shield that has not settled would expose the desktop, and a slow
// start that was replaced at every deadline would never lock.
bool Reflex::needsTime(const Run& run) const {
  if (run.phase() == Phase::locked) return !run.isWitnessed() && nowMs() - run.drawnAt() < order_.settleMs;
  const bool isOwn = atoll(run.id().c_str()) >= want_.lastRun + runGap;
  return isOwn && run.phase() == Phase::starting && run.isIntact() &&
         nowMs() - run.askedAt() / 1000 < order_.startMs;
}

void Reflex::lock() {
  // What it changes here takes effect in the next pass.
  clock_.wakeAt(0);
  pings_ = 0;
  want_.dueAt = never;
  if (request_) request_->isOverdue = true;
  deadline_.restart();
  if (!isLockOwed()) {
    if (unlockedAt() > 0) mark(".locked", ".open");
    return;
  }
  if (lockOwner() || order_.start.size() < 4) return;
  for (const Run* run : runs_.followed()) {
    if (needsTime(*run)) return ping();
  }

  // A cover that is ended below leaves its lock behind too, and so may a start that no witness sees.
  const Run* const starting = findRun(Phase::starting);
  want_.isClaimed = isClaimed() || findRun(Phase::locked) || (starting && !starting->isWitnessed());
  const bool takesOver = want_.isClaimed && !findRun(Phase::unseen);
  const Run* const refused = findRun(Phase::refused);
  if (refused && (!takesOver || order_.allowTakeover.empty())) {
    // The return to the session brings the next try.
    if (mayRefuseAll()) return;
    if ((refused->askedAt() - firstTryAt_) / 1000 > order_.refusalMs) return leaveToAnother();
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
    // The lock may be another program's, and some compositors would let the prompt displace that.
    start[3].replace(0, start[3].find(' '), "yield");
  }
  mark(".open", ".locked");
  runs_.spawn(std::to_string(std::max(runs_.highestId(), want_.lastRun) + runGap), start);
  if (!refused || firstTryAt_ == never) firstTryAt_ = nowUs();
}

// The refusals have lasted, so another program owns the lock and nothing is owed any more.
void Reflex::leaveToAnother() {
  for (Run* run : runs_.followed()) {
    if (run->phase() != Phase::unseen) run->kill();
  }
  if (!want_.isLock && !findRun(Phase::unseen)) mark(".locked", ".open");
  request_.reset();
  want_.isLock = want_.isClaimed = false;
  want_.askedAt = 0;
}

// An inactive session shows nothing, so there the lock need not be drawn.
bool Reflex::isReadyForSleep() {
  if (request_ && !request_->isOverdue) return false;
  const Run* owner = lockOwner();
  if (!owner) return !isLockOwed() || order_.start.empty() || (mayRefuseAll() && findRun(Phase::refused));
  if (owner->phase() == Phase::asked) return false;
  return owner->phase() == Phase::unseen || !logind_.isActive() ||
         clock_.hasPassed(owner->drawnAt() + order_.settleMs);
}

// Runs in every pass: ends the takeover once the lock is answered, and holds or releases sleep.
void Reflex::followLock() {
  if (want_.isLock) lastUnlockAt_ = unlockedAt();
  for (Run* run : runs_.followed()) {
    if (isGreeted_ && pings_ == 0) run->forgetPokes();
  }
  if (!endTakeover_.empty() && !findRun(Phase::starting) && !findRun(Phase::asked))
    tellCompositor(std::exchange(endTakeover_, {}), order_.answerMs);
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
