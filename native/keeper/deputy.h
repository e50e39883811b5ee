#pragma once

#include <optional>
#include <string>

#include "lock-report.h"
#include "order.h"
#include "runs.h"
#include "takeover.h"

// Gets the screen locked, and keeps a prompt on it, while no daemon can. It lives for one such term.
// At any time it has at most one locker, and one run of the shield as a cover, a probe or the last resort.
class Deputy {
 public:
  struct Tools {
    const Order& order;
    Runs& runs;
    Takeover& takeover;
    const LockReport& report;
    Clock& clock;
  };

  struct Session {
    bool isActive = true;
    Ms activeSince = -never;
    // The screen must be locked whatever the owner does.
    bool guardsSleep = false;
  };

  // Carries on from wherever the daemon has left its runs. It keeps `want` true.
  Deputy(Tools tools, Want& want, const Session& session);

  void request(const std::string& reason);
  // Makes one move. False if none was due.
  bool step();
  // Sleep need wait no longer.
  bool isShown();

  // The compositor has acknowledged the end of the last lock.
  bool isOpen() const { return isOpen_; }
  bool isVouchedFor() const { return isVouchedFor_; }
  // The last request has found the screen held by somebody else.
  bool isLeftToAnother() const { return isLeftToAnother_; }
  // Brings `want` up to date for whoever comes next.
  void handBack();

 private:
  using Phase = Run::Phase;

  struct Check {
    std::string run;
    long long number;
    Ms askedAt;
  };

  // How far the present lock has got down the ladder.
  struct Attempts {
    size_t rung = 0;
    long long failedStarts = 0;
    long long deaths = 0;
    int failuresInARow = 0;
    Ms nextAt = 0;
    Ms coverAt = 0;
    Ms probeAt = 0;
    Ms refusalsDoubtedUntil = 0;
    bool awaitsReturn = false;
  };

  void begin(const std::string& reason);

  // deputy-following.cpp
  bool isSettled(const Run& run);
  bool isOvertaken(const Run& run);
  bool isOverdue(const Run& run);
  bool followShield(Run& shield, Run* locker);
  bool followLocker(Run& locker, Run* shield);
  bool followStarting(Run& locker, Run* shield);
  bool followPrompt(Run& locker, Run* shield);
  bool check(Run& holder);

  // deputy-starting.cpp
  bool startNext(Run* shield);
  bool clearTheWay(Run* shield);
  bool raiseCover(Run* locker);
  std::string spawn(Start start);
  void coverRequests();

  // deputy-endings.cpp
  void onUnlocked(Run& run);
  bool doubtsRefusal() const;
  void onRefused();
  void onHeldByAnother(Run& locker);
  void leaveToAnother();
  void onFailed(Run& locker);
  void giveUp(Run& locker);
  void discard(Run& run);

  bool isInQuestion() const { return want_.recheck || check_; }
  bool isOurs() const { return want_.wasLocked || want_.isClaimed; }
  bool mayRefuseAll() const { return !session_.isActive && !order_.locksWhileInactive; }

  const Order& order_;
  Runs& runs_;
  Takeover& takeover_;
  const LockReport& report_;
  Clock& clock_;
  Want& want_;
  const Session& session_;

  // The runs of this term have numbers above the one, and up to the other.
  const long long firstRun_;
  long long lastRun_;
  std::string locker_;
  std::string shield_;
  // The run whose request has been let through.
  std::string released_;
  Attempts attempts_;
  std::optional<Check> check_;
  Ms requestedAt_;
  // What holds the screen is known to have held it during this term.
  bool isVouchedFor_ = false;
  bool isOpen_ = false;
  bool isLeftToAnother_ = false;
};
