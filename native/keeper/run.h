#pragma once

#include <optional>
#include <string>
#include <vector>

#include "family.h"
#include "link.h"
#include "witness.h"

// One start of a locker or the shield: its processes, its witness and its output, and the news of them.
class Run {
 public:
  // `identity` is RUN NAME LABEL FLAGS.
  Run(Words identity, const Site& site, Link& daemon);
  ~Run();

  const std::string& id() const { return identity_[0]; }
  // The daemon has neither killed nor dismissed it.
  bool isFollowed() const { return fate_ == Fate::followed; }
  // It was killed, and may still be connected to the compositor.
  bool isDying() const;
  bool isOver() const;

  void start(const Words& variables, const Words& command);
  void adopt(const std::string& folder, pid_t ancestor, pid_t witness);
  void tell(const Words& line);
  void kill();
  void dismiss();
  // `status` is from waitpid.
  void onChildStatus(pid_t pid, int status);

  void addDescriptors(std::vector<pollfd>& descriptors) const;
  // Reads whatever has come, and tells the daemon.
  void update();
  // Tells a new daemon everything known so far.
  void describe();

 private:
  enum class Fate { followed, killed, dismissed };

  // Each piece of news that is sent once.
  struct Told {
    bool queued = false;
    bool started = false;
    bool standing = false;
    bool witnessLoss = false;
    bool ready = false;
    bool exit = false;
    bool vacancy = false;
  };

  bool hasFlag(char flag) const { return identity_[3].find(flag) != std::string::npos; }
  bool readOutput();
  void readReady();
  void sendIdentity();
  void sendStanding();
  void sendWitnessLine(const Words& line);
  void sendNews();

  const Words identity_;
  Link& daemon_;
  Fate fate_ = Fate::followed;
  std::optional<Family> family_;
  std::optional<Witness> witness_;
  Words standing_;
  // The one before it, from which a new daemon learns whether a locker that is gone had locked.
  Words formerStanding_;
  Descriptor outputFd_;
  Descriptor readyFd_;
  std::string output_;
  bool ready_ = false;
  Told told_;
  long long killedAtMs_ = 0;
};
