#pragma once

#include <deque>
#include <list>

#include "run.h"

// How to start a program: NAME LABEL FLAGS [VARIABLE=VALUE]... -- ARGV...
// A prompt that awaits an order has that order in place of the variables.
using Start = Words;

bool awaitsOrder(const Start& start);

// All runs, and the starts and lines for witnesses that wait until every killed run is gone.
class Runs {
 public:
  // Takes over the witnessed runs of an earlier keeper.
  Runs(const Site& site, Link& daemon, Clock& clock);

  // Only a run that is followed.
  Run* find(const std::string& id);
  // The oldest first.
  std::vector<Run*> followed();
  long long highestId() const { return highestId_; }

  // Uses the parked prompt, if that has the same command.
  void spawn(const std::string& id, const Start& start);
  // The daemon hears `told` once the line has been sent.
  void tell(const std::string& id, const Words& line);
  // Keeps a fresh process of this start parked from now on, if it is one that awaits an order.
  void keepParked(const Start& start);

  void addDescriptors(std::vector<pollfd>& descriptors) const;
  // `status` is from waitpid.
  void onChildStatus(pid_t pid, int status);
  // Reads from every run, and carries out what was queued. Returns whether a daemon was told anything.
  bool update();

 private:
  struct Errand {
    enum { spawn, tell } kind;
    std::string id;
    Words words;
  };

  Run& add(Words identity);
  Run* parked();
  void park();
  void carryOut(const Errand& errand);

  const Site& site_;
  Link& daemon_;
  Clock& clock_;
  std::list<Run> runs_;
  std::deque<Errand> errands_;
  long long highestId_ = 0;
  Start toPark_;
  Ms parkAt_ = never;
};
