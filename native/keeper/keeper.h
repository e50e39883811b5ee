#pragma once

#include <poll.h>

#include <list>
#include <vector>

#include "client.h"
#include "run.h"

// Carries out one daemon's requests at a time, and remembers each run until a daemon has seen its end.
class Keeper {
 public:
  // Turns the newcomer away if a daemon is connected already.
  void admit(int fd);
  void addDescriptors(std::vector<pollfd>& descriptors) const;
  // For poll: -1 unless a run waits for processes that give no sign.
  int timeoutMs() const;
  void serve();
  void killAll();

 private:
  void readClient();
  void obey(const Words& message);
  void reap();
  void advanceRuns();
  std::vector<Process> strays() const;

  Client client_;
  std::list<Run> runs_;
  Words farewell_;
};
