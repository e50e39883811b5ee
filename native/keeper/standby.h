#pragma once

#include <optional>
#include <string>
#include <vector>

#include "deputy.h"
#include "logind.h"

// Watches over the daemon, and puts the deputy in charge while that is gone or does not answer.
class Standby {
 public:
  // `stem` is the keeper's socket without its ending. src/lockers/keeper-link.ts lists the files beside it.
  Standby(const std::string& stem, std::string compositorSocket, Runs& runs, Link& daemon, Clock& clock);
  ~Standby();

  bool isInCharge() const { return deputy_.has_value(); }
  // Takes `order`, `want`, `served` and `pong`.
  void obey(const Words& message);
  // No request counts once this time has passed, unless a daemon is connected.
  void retireIn(Ms ms) { retiresAt_ = nowMs() + ms; }
  // Gives the charge back, and the message that says what was done with it.
  Words handBack();

  void addDescriptors(std::vector<pollfd>& descriptors) const;
  void onChildStatus(pid_t pid, int status) { takeover_.onChildStatus(pid, status); }
  void update();

 private:
  // The latest request that the daemon has not said it has served.
  struct Request {
    std::string reason;
    SignalId id;
    Ms dueAt;
  };

  void hear(const Logind::News& news);
  void onRequest(const std::string& reason, const SignalId& id);
  void onServed(const SignalId& id);
  bool takesRequests();
  bool hasLockedSince(Ms moment);
  bool isDaemonNeeded();
  bool hasDaemonFailed();
  void takeCharge();
  void act();
  void renameFlag(const char* from, const char* to) const;

  const std::string stem_;
  const std::string mark_ = stem_ + ".charge";
  const std::string compositorSocket_;
  Runs& runs_;
  Link& daemon_;
  Clock& clock_;

  Order order_;
  Want want_;
  Ms retiresAt_ = never;
  Logind logind_;
  LockReport report_;
  Takeover takeover_{order_, clock_};
  Deputy::Session session_;
  // Long ago for a sleep that came too late to count.
  Ms sleepingSince_ = 0;

  std::optional<Request> request_;
  SignalId servedByDaemon_;
  Ms pingAt_ = never;
  Ms pongDueAt_ = never;

  std::optional<Deputy> deputy_;
  // The last request that the deputy has served, and the last wake.
  SignalId served_;
  SignalId lastWake_;
};
