#pragma once

#include <poll.h>

#include <vector>

#include "link.h"
#include "reflex.h"
#include "runs.h"

// Carries out one daemon's orders at a time, and remembers each run until a daemon is done with it.
// src/lockers/keeper/link.ts lists the messages.
class Keeper {
 public:
  // Takes over the witnessed runs of an earlier keeper. `stem` is for `Reflex`.
  Keeper(Site site, const std::string& stem);

  // Refuses the new connection if a daemon is connected already.
  void admit(Descriptor socket);
  void addDescriptors(std::vector<pollfd>& descriptors) const;
  // For poll.
  int timeoutMs() const { return clock_.timeoutMs(); }
  void serve();
  void killAll();

 private:
  void catchUp();
  void greet(pid_t daemon);
  void obey(const Words& message);
  void obeyAboutRun(const Words& message);
  void reap();

  Site site_;
  Clock clock_;
  Link daemon_;
  Runs runs_;
  Reflex reflex_;
};
