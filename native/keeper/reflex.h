#pragma once

#include <optional>
#include <string>
#include <vector>

#include "display.h"
#include "logind.h"
#include "order.h"
#include "runs.h"

// Keeps the deadline for each answer that the daemon owes. When one passes, the reflex always does the same:
// it kills the daemon, lights the outputs, and starts the order's one command if a lock is owed and no run
// owns the lock. The prompt's own exit also needs an answer, so another prompt follows one deadline later.
class Reflex {
 public:
  // `stem` is the keeper's socket without its ending, which the lock markers share.
  Reflex(std::string stem, const Site& site, Runs& runs, Link& daemon, Clock& clock);

  // Returns the `absence` message for a new daemon, which owes no answer before this.
  Words greet(pid_t daemon);
  bool hasDaemon() const { return isGreeted_; }
  // Takes `order`, `want`, `served`, `pong` and `farewell`.
  void obey(const Words& message);
  void onDisconnected();

  void addDescriptors(std::vector<pollfd>& descriptors) const;
  // Reads logind and the compositor.
  void listen();
  // The daemon owes a `pong`. If there is no daemon, the reflex acts one deadline from now.
  void ping();
  void update();

 private:
  // The latest request that no daemon has served.
  struct Request {
    std::string reason;
    SignalId id;
    Us at;
    bool isOverdue = false;
  };

  // What the next daemon is told of the time since the last one.
  struct Absence {
    bool wasKilled = false;
    bool overslept = false;
    int crashes = 0;
  };

  // deadlines.cpp
  void hear(const Logind::News& news);
  void onRequest(const std::string& reason, const SignalId& id = {});
  bool takesRequests();
  bool isAnswerOwed();
  void endDaemon();

  // reflex.cpp
  bool guardsSleep();
  Run* findRun(Run::Phase phase);
  bool mustMakeWay(const Run& run);
  Run* lockOwner();
  Us unlockedAt();
  bool isUnanswered(Us askedAt);
  bool needsTime(const Run& run) const;
  bool isLockOwed();
  bool isClaimed();
  bool mayRefuseAll() const { return !logind_.isActive() && !order_.locksWhileInactive; }
  bool isReadyForSleep();
  void lock();
  void leaveToAnother();
  void followLock();
  void light();
  void mark(const char* from, const char* to) const;

  const std::string stem_;
  Runs& runs_;
  Link& daemon_;
  Clock& clock_;
  Logind logind_;
  Display display_;
  Order order_;
  Want want_;

  bool isGreeted_ = false;
  Us greetedAt_ = 0;
  // The daemon has been greeted, and has not yet said what it wants.
  bool owesWant_ = false;
  // Empty after the daemon's farewell, when it is no longer to be killed.
  Descriptor daemonProcess_;
  // A daemon that we have killed and have to start again, once it is gone.
  Descriptor killedProcess_;
  std::optional<Ms> farewellMs_;
  Ms retiresAt_ = never;
  Absence absence_;

  Deadline deadline_;
  int pings_ = 0;
  std::optional<Request> request_;
  // When the wanted lock was unlocked. The daemon may dismiss the run that reports this and then hang, so the
  // time is kept until the daemon has answered that report.
  Us lastUnlockAt_ = 0;
  SignalId served_;
  SignalId heard_;
  // Long ago for a sleep that began after the keeper had stopped taking requests.
  Ms sleepingSince_ = 0;
  // The first of the starts that have been refused in a row. A request or a return begins a new row.
  Us firstTryAt_ = never;
  // What puts the compositor's options back, while a takeover is allowed.
  Words endTakeover_;
};
