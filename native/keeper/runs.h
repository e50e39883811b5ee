#pragma once

#include <deque>
#include <list>

#include "order.h"
#include "run.h"

// All runs, and the starts and lines for witnesses that wait until every killed run is gone.
class Runs {
 public:
  // Takes over the witnessed runs of an earlier keeper.
  Runs(Site site, Link& daemon);

  // Only a run that is followed.
  Run* find(const std::string& id);
  // The oldest first.
  std::vector<Run*> followed();
  long long highestId() const { return highestId_; }

  void spawn(const std::string& id, const Start& start);
  // With `isAnswered`, the daemon hears `told`.
  void tell(const std::string& id, const Words& line, bool isAnswered = false);

  void addDescriptors(std::vector<pollfd>& descriptors) const;
  // `status` is from waitpid.
  void onChildStatus(pid_t pid, int status);
  // Reads their news, and carries out what has waited.
  void update(Clock& clock);

 private:
  struct Errand {
    enum { spawn, tell, tellAndAnswer } kind;
    std::string id;
    Words words;
  };

  Run& add(Words identity);
  void carryOut(const Errand& errand);

  const Site site_;
  Link& daemon_;
  std::list<Run> runs_;
  std::deque<Errand> errands_;
  long long highestId_ = 0;
};
