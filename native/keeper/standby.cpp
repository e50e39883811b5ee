#include "standby.h"

#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

namespace {

// Runs that fail at once must not keep the keeper from listening.
constexpr int mostMovesInAPass = 16;

const char* spelt(bool value) { return value ? "true" : "false"; }

}  // namespace

Standby::Standby(const std::string& stem, std::string compositorSocket, Runs& runs, Link& daemon,
                 Clock& clock)
    : stem_(stem),
      compositorSocket_(std::move(compositorSocket)),
      runs_(runs),
      daemon_(daemon),
      clock_(clock) {
  unlink(mark_.c_str());
}

Standby::~Standby() { unlink(mark_.c_str()); }

void Standby::obey(const Words& message) {
  const std::string& verb = message[0];
  if (verb == "order") {
    order_ = readOrder(message);
    retiresAt_ = never;
    logind_.watch(order_.session);
    if (order_.reportsLock) report_.watch(compositorSocket_);
  } else if (verb == "want") {
    want_ = readWant(message);
    Run* run = runs_.find(want_.run);
    if (run && want_.isUnseen) run->takeAsLocked();
    if (run && want_.isResting) run->takeAsDrawn();
  } else if (verb == "served" && message.size() == 3) {
    onServed({message[1], strtoull(message[2].c_str(), nullptr, 10)});
  } else if (verb == "pong") {
    pongDueAt_ = never;
  }
}

void Standby::onServed(const SignalId& id) {
  servedByDaemon_ = id;
  if (!request_) return;
  // A daemon that works through a flood is not hung.
  request_->dueAt = nowMs() + order_.answerMs;
  if (id.covers(request_->id)) request_.reset();
}

Words Standby::handBack() {
  const bool isVouchedFor = deputy_ && deputy_->isVouchedFor();
  const bool isLeftToAnother = deputy_ && deputy_->isLeftToAnother();
  if (deputy_) {
    deputy_->handBack();
    deputy_.reset();
    unlink(mark_.c_str());
  }
  pingAt_ = pongDueAt_ = never;
  const uint64_t wake = lastWake_.sender == served_.sender ? lastWake_.serial : 0;
  const std::pair<const char*, std::string> pairs[] = {
      {"reason", want_.reason},
      {"run", want_.run},
      {"isUnseen", spelt(want_.isUnseen)},
      {"wasLocked", spelt(want_.wasLocked)},
      {"isVouchedFor", spelt(isVouchedFor)},
      {"isLeftToAnother", spelt(isLeftToAnother)},
      {"isClaimed", spelt(want_.isClaimed)},
      {"recheck", spelt(want_.recheck)},
      {"openedRun", want_.openedRun},
      {"sender", served_.sender},
      {"serial", std::to_string(served_.serial)},
      {"wake", std::to_string(wake)},
  };
  Words message = {"stood-in"};
  for (const auto& [key, value] : pairs) message.insert(message.end(), {key, value});
  return message;
}

void Standby::addDescriptors(std::vector<pollfd>& descriptors) const {
  descriptors.push_back(logind_.interest());
  descriptors.push_back(report_.interest());
}

bool Standby::takesRequests() { return daemon_.connected() || !clock_.hasPassed(retiresAt_); }

void Standby::update() {
  if (order_.session.empty()) return;
  report_.update();
  for (const Logind::News& news : logind_.update(clock_)) hear(news);
  session_.isActive = logind_.isActive();
  // A sleep job that hangs must not keep the owner out for ever.
  session_.guardsSleep =
      order_.locksOnSleep && logind_.isSleeping() && !clock_.hasPassed(sleepingSince_ + order_.overdueMs);
  if (!deputy_ && hasDaemonFailed()) takeCharge();
  if (deputy_) act();
  if (want_.reason.empty() || hasLockedSince(takeover_.startedAt())) takeover_.end();
  const bool isOnDuty = session_.guardsSleep || (order_.locksOnSleep && takesRequests());
  logind_.keepInhibitor(isOnDuty && !want_.isSleepReleased, clock_);
}

bool Standby::hasLockedSince(Ms moment) {
  const std::vector<Run*> runs = runs_.followed();
  return std::any_of(runs.begin(), runs.end(), [&](const Run* run) {
    return run->phase() == Run::Phase::locked && run->lockedAt() > moment;
  });
}

void Standby::hear(const Logind::News& news) {
  using News = Logind::News;
  switch (news.kind) {
    case News::lock:
      return onRequest("request", news.id);
    case News::leave:
      if (order_.locksOnInactive) onRequest("inactive", news.id);
      return;
    case News::comeBack:
      session_.activeSince = nowMs();
      return;
    case News::sleep:
    case News::wake:
      // The owner may have unlocked after the inhibitor was gone, so the wake is a request too.
      if (order_.locksOnSleep) onRequest("sleep", news.id);
      if (news.kind == News::sleep) sleepingSince_ = takesRequests() ? nowMs() : -never;
      if (news.kind == News::wake) lastWake_ = news.id;
      if (news.kind == News::wake || deputy_) want_.isSleepReleased = false;
      return;
    case News::restart:
      servedByDaemon_ = served_ = {};
  }
}

// A daemon reads the properties for itself.
void Standby::onRequest(const std::string& reason, const SignalId& id) {
  if (!takesRequests() || (id.sender.empty() ? !deputy_ : servedByDaemon_.covers(id))) return;
  request_ = {reason, id, request_ ? request_->dueAt : nowMs() + order_.answerMs};
}

bool Standby::isDaemonNeeded() {
  if (session_.guardsSleep && !want_.isSleepReleased) return true;
  const std::vector<Run*> runs = runs_.followed();
  if (want_.reason.empty())
    return std::any_of(runs.begin(), runs.end(), [](Run* run) { return !run->isShelved(); });
  if (!want_.isResting) return true;
  if (want_.run.empty()) return session_.isActive;
  const Run* run = runs_.find(want_.run);
  return run && run->phase() != Run::Phase::locked;
}

// At rest nothing is asked, so neither process wakes.
bool Standby::hasDaemonFailed() {
  if (!daemon_.connected() || (request_ && clock_.hasPassed(request_->dueAt))) return true;
  if (!isDaemonNeeded()) {
    pingAt_ = pongDueAt_ = never;
    return false;
  }
  if (pingAt_ == never) pingAt_ = nowMs() + order_.pingMs;
  if (pongDueAt_ == never && clock_.hasPassed(pingAt_)) {
    daemon_.send({"ping"});
    pingAt_ = nowMs() + order_.pingMs;
    pongDueAt_ = nowMs() + order_.pongMs;
  }
  return clock_.hasPassed(pongDueAt_);
}

// A link this short takes no room, so a full runtime folder does not prevent it.
void Standby::takeCharge() {
  [[maybe_unused]] const int status = symlink(std::to_string(nowUs()).c_str(), mark_.c_str());
  daemon_.send({"in-charge"});
  const std::vector<Run*> runs = runs_.followed();
  const bool isUnderWay =
      std::any_of(runs.begin(), runs.end(), [](Run* run) { return run->phase() < Run::Phase::locked; });
  if (!want_.reason.empty() && !want_.isResting) takeover_.inherit(isUnderWay ? nowMs() : 0);
  deputy_.emplace(Deputy::Tools{order_, runs_, takeover_, report_, clock_}, want_, session_);
}

void Standby::act() {
  if (const std::optional<Request> request = std::exchange(request_, std::nullopt)) {
    renameFlag(".open", ".locked");
    deputy_->request(request->reason);
    if (!request->id.sender.empty()) served_ = request->id;
  }
  if (!session_.guardsSleep) want_.isSleepReleased = false;
  for (int moves = 0; deputy_->step(); moves++) {
    runs_.update(clock_);
    if (moves == mostMovesInAPass) return clock_.wakeAt(0);
  }
  if (deputy_->isOpen()) renameFlag(".locked", ".open");
  if (session_.guardsSleep && deputy_->isShown()) want_.isSleepReleased = true;
}

void Standby::renameFlag(const char* from, const char* to) const {
  rename((stem_ + from).c_str(), (stem_ + to).c_str());
}
