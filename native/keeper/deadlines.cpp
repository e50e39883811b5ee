// Which answers the daemon owes, and what becomes of a daemon that is late with one.
#include <signal.h>

#include "launch.h"
#include "processes.h"
#include "reflex.h"

Reflex::Reflex(std::string stem, const Site& site, Runs& runs, Link& daemon, Clock& clock)
    : stem_(std::move(stem)), runs_(runs), daemon_(daemon), clock_(clock), display_(site.compositorSocket) {}

Words Reflex::greet(pid_t daemon) {
  isGreeted_ = owesWant_ = true;
  greetedAt_ = nowUs();
  daemonProcess_ = openProcess(daemon);
  pings_ = 0;
  deadline_.restart();

  // A keeper that has had no order yet cannot know what was asked for since the unlock of an adopted run.
  const bool isUnlocked = !order_.session.empty() && unlockedAt() > 0 && !isLockOwed();
  // An idle timeout or a Lock on the session bus may have been lost in a killed daemon's queue.
  const char* const inDoubt = absence_.wasKilled && !isUnlocked ? "recovered" : "";
  const auto spelt = [](bool value) { return value ? "true" : "false"; };
  return {"absence",
          request_ && isUnanswered(request_->at) ? request_->reason : inDoubt,
          spelt(isUnlocked),
          spelt(absence_.wasKilled),
          std::to_string(absence_.crashes),
          spelt(absence_.overslept),
          spelt(isClaimed()),
          heard_.sender,
          std::to_string(heard_.serial)};
}

void Reflex::obey(const Words& message) {
  const std::string& verb = message[0];
  if (verb == "farewell" && message.size() == 2) {
    farewellMs_ = atoi(message[1].c_str());
    daemonProcess_.reset();
  } else if (!isGreeted_) {
    return;
  } else if (verb == "order") {
    order_ = Order{Pairs(message)};
    retiresAt_ = never;
    logind_.watch(order_.session);
    runs_.keepParked(order_.start);
  } else if (verb == "want") {
    want_ = Want{Pairs(message)};
    if (want_.isLock) lastUnlockAt_ = 0;
    for (Run* run : runs_.followed()) run->setUnseen(run->id() == want_.unseenRun);
    if (std::exchange(owesWant_, false)) {
      // The daemon has now acted on the greeting, which covered everything up to `greetedAt_`.
      if (request_ && request_->at <= greetedAt_) request_.reset();
      absence_ = {false, false, absence_.crashes};
      firstTryAt_ = never;
    }
  } else if (verb == "served" && message.size() == 3) {
    served_ = {message[1], strtoull(message[2].c_str(), nullptr, 10)};
    if (request_ && served_.covers(request_->id)) {
      request_.reset();
      absence_.overslept = false;
    }
  } else if (verb == "pong") {
    pings_ = std::max(pings_ - 1, 0);
  }
  if (pings_ == 0 && !want_.isLock) lastUnlockAt_ = 0;
  // A daemon that works through a flood is not hung.
  if (isGreeted_) deadline_.restart();
}

void Reflex::onDisconnected() {
  const bool wasGreeted = std::exchange(isGreeted_, false);
  if (farewellMs_) {
    retiresAt_ = nowMs() + *farewellMs_;
    absence_.crashes = 0;
  } else if (wasGreeted) {
    absence_.crashes++;
    if (display_.isIdle()) onRequest("idle");
  }
  // Daemons that die right after their greeting must not put the lock off for ever.
  const bool hasHadItsTime = std::exchange(owesWant_, false);
  farewellMs_.reset();
  daemonProcess_.reset();
  // The dimming has ended with the daemon's connection to the compositor.
  want_.isDimmed = false;
  light();
  if (hasHadItsTime) lock();
}

void Reflex::addDescriptors(std::vector<pollfd>& descriptors) const {
  descriptors.insert(descriptors.end(),
                     {logind_.interest(), display_.interest(), {killedProcess_.get(), POLLIN, 0}});
}

void Reflex::listen() {
  for (const Logind::News& news : logind_.update(clock_)) hear(news);
  const bool isLockWanted = want_.isLock && unlockedAt() == 0;
  const Display::News news =
      display_.update(want_.isDark || want_.isDimmed, isLockWanted ? 0 : want_.idleMs, clock_);
  if (news.hadInput || news.becameIdle) ping();
  // Each new daemon counts idleness from its own start, so daemons that keep crashing would never reach the
  // idle lock.
  if (news.becameIdle && !isGreeted_ && absence_.crashes > 0) onRequest("idle");
}

void Reflex::hear(const Logind::News& news) {
  using News = Logind::News;
  // The next daemon drops these signals from its own queue, since the keeper has taken them.
  if (!news.id.sender.empty() && takesRequests()) heard_ = news.id;
  switch (news.kind) {
    case News::lock:
      return onRequest("request", news.id);
    case News::leave:
      if (order_.locksOnInactive) onRequest("inactive", news.id);
      return;
    case News::comeBack:
      firstTryAt_ = never;
      return ping();
    case News::sleep:
      sleepingSince_ = takesRequests() ? nowMs() : -never;
      if (order_.locksOnSleep) onRequest("sleep", news.id);
      return;
    case News::wake:
      absence_.overslept |= request_ && request_->reason == "sleep" && logind_.isActive() && !lockOwner();
      want_.isSleepReleased = false;
      // The owner may have unlocked after the inhibitor was gone, so the wake is a request too.
      if (order_.locksOnSleep) onRequest("sleep", news.id);
      return ping();
    case News::busLost:
      served_ = heard_ = {};
  }
}

// A request without a sender is no signal of logind's, so a daemon finds it by itself and sends no `served`.
void Reflex::onRequest(const std::string& reason, const SignalId& id) {
  if (!takesRequests() || (id.sender.empty() ? isGreeted_ : served_.covers(id))) return;
  request_ = {reason, id, nowUs()};
  firstTryAt_ = never;
}

bool Reflex::takesRequests() { return isGreeted_ || !clock_.hasPassed(retiresAt_); }

void Reflex::ping() {
  if (order_.session.empty()) return;
  pings_++;
  if (isGreeted_) daemon_.send({"ping"});
}

bool Reflex::isAnswerOwed() {
  return !order_.session.empty() &&
         (pings_ > 0 || owesWant_ || (request_ && !request_->isOverdue) ||
          (want_.dueAt != never && clock_.hasPassed(want_.dueAt - order_.answerMs)));
}

// A daemon that has said farewell is only disconnected. Either way, none of its queued events can act.
void Reflex::endDaemon() {
  if (daemonProcess_) {
    signalProcess(daemonProcess_, SIGKILL);
    absence_.wasKilled = true;
    if (!order_.restart.empty()) killedProcess_ = std::move(daemonProcess_);
  }
  daemon_ = Link();
  owesWant_ = false;
  onDisconnected();
}

void Reflex::update() {
  if (!isAnswerOwed()) {
    deadline_.restart();
  } else if (deadline_.hasPassed(order_.answerMs, clock_)) {
    if (isGreeted_) endDaemon();
    lock();
  }
  if (killedProcess_ && hasEnded(killedProcess_)) {
    killedProcess_.reset();
    pid_t unwatched;
    spawnProgram({order_.restart}, unwatched);
  }
  followLock();
  // In an inactive session nobody sees the prompt, and it must release the fingerprint reader.
  const bool isSeen = !want_.isDark && logind_.isActive();
  for (Run* run : runs_.followed())
    run->tellScreen(logind_.isSleeping() ? "asleep" : isSeen ? "lit" : "dark");
}
