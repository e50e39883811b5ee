#pragma once

#include <poll.h>

#include <vector>

#include "link.h"
#include "runs.h"
#include "standby.h"

// Carries out one daemon's orders at a time, and remembers each run until a daemon is done with it.
// src/lockers/keeper-link.ts lists the messages.
class Keeper {
 public:
  // Takes over the witnessed runs of an earlier keeper. `stem` is for `Standby`.
  Keeper(const Site& site, const std::string& stem);

  // Turns the newcomer away if a daemon is connected already.
  void admit(Descriptor socket);
  void addDescriptors(std::vector<pollfd>& descriptors) const;
  // For poll.
  int timeoutMs() const { return clock_.timeoutMs(); }
  void serve();
  void killAll();

 private:
  void greet(const Words& first);
  void readDaemon();
  void obey(const Words& message);
  void obeyAboutRun(const Words& message);
  void reap();

  Clock clock_;
  Link daemon_;
  Runs runs_;
  Standby standby_;
  Words farewell_;
};
