#pragma once

#include <poll.h>

#include <deque>
#include <list>
#include <vector>

#include "link.h"
#include "run.h"

// Carries out one daemon's orders at a time, and remembers each run until a daemon is done with it.
// src/lockers/keeper-link.ts lists the messages.
class Keeper {
 public:
  // Takes over the witnessed runs of an earlier keeper.
  explicit Keeper(Site site);

  // Turns the newcomer away if a daemon is connected already.
  void admit(Descriptor socket);
  void addDescriptors(std::vector<pollfd>& descriptors) const;
  // For poll: -1 unless a killed run is awaited.
  int timeoutMs() const;
  void serve();
  void killAll();

 private:
  Run* find(const std::string& id);
  bool hasDyingRun() const;
  void readDaemon();
  void obey(const Words& message);
  void carryOut(const Words& order);
  void reap();

  const Site site_;
  Link daemon_;
  std::list<Run> runs_;
  std::deque<Words> orders_;
  Words farewell_;
};
