#pragma once

#include <optional>
#include <string>
#include <vector>

#include "clock.h"
#include "family.h"
#include "link.h"
#include "witness.h"

// One start of a locker or the shield: its processes, its witness and its output, and what is reported of
// them.
class Run {
 public:
  // The run's part in the lock. An `unseen` run is assumed to own the lock, and a `dead` one has left a lock
  // behind.
  enum class Phase { starting, asked, locked, unseen, unlocked, refused, dead };

  // The RUN of a prompt that has been started ahead of need. The daemon hears nothing of it.
  static constexpr const char* parkedId = "parked";

  // `identity` is RUN NAME LABEL FLAGS.
  Run(Words identity, const Site& site, Link& daemon);
  ~Run();

  const std::string& id() const { return identity_[0]; }
  // Empty until it has been started.
  const Words& command() const { return command_; }
  bool isParked() const { return fate_ == Fate::parked; }
  // The run is not parked, and has been neither killed nor dismissed.
  bool isFollowed() const { return fate_ == Fate::followed; }
  // The run was killed, and may still be connected to the compositor.
  bool isDying() const;
  bool isOver() const;
  // Neither its first process nor its witness has ended.
  bool isIntact() const;
  bool isCover() const { return hasFlag('c'); }
  // A key was pressed on the shield since the last `forgetPokes`.
  bool wasPoked() const { return wasPoked_; }
  void forgetPokes() { wasPoked_ = false; }
  bool isWitnessed() const { return witness_.has_value(); }
  bool awaitsOrder() const { return hasFlag('k'); }
  std::optional<Family::Exit> exit() const { return family_ ? family_->firstExit() : std::nullopt; }

  Phase phase() const;
  // When the run was started, or asked again after an unlock. For a shield that has locked, when it locked.
  Us askedAt() const { return askedAt_; }
  // For an unlocked run: a time at which it still had the lock.
  Us unlockedAt() const;
  // `never` until it has drawn on every output.
  Ms drawnAt() const { return drawnAt_; }
  void setUnseen(bool isUnseen) { isUnseen_ = isUnseen; }

  void start(const Words& variables, const Words& command);
  void unpark(Words identity);
  // Tells a parked prompt to lock.
  void giveOrder(const std::string& order);
  // Tells such a prompt, once it has locked, whether the screen is `lit`, `dark` or `asleep`.
  void tellScreen(const std::string& state);
  void adopt(const std::string& folder, pid_t ancestor, pid_t witness);
  void tell(const Words& line);
  void kill();
  void dismiss();
  // `status` is from waitpid.
  void onChildStatus(pid_t pid, int status);

  void addDescriptors(std::vector<pollfd>& descriptors) const;
  // Reads whatever has come, and tells the daemon.
  void update(Clock& clock);
  // Whether there was news for a daemon since the last call.
  bool takeNews() { return std::exchange(hasNews_, false); }
  // Tells a new daemon everything known so far.
  void describe();

 private:
  enum class Fate { parked, followed, killed, dismissed };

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
  // The shield and the prompt report a refusal by their exit code, and their lock on descriptor 3.
  bool isOwnProgram() const { return hasFlag('r'); }
  void leaveNote() const;
  bool readOutput();
  void readReady();
  void report(const Words& news);
  void sendIdentity();
  void sendStanding();
  void sendWitnessLine(const Words& line);
  void sendNews();

  Words identity_;
  Link& daemon_;
  Fate fate_;
  Words command_;
  std::optional<Family> family_;
  std::optional<Witness> witness_;
  Words standing_;
  // The previous standing, from which a new daemon learns whether a locker that is gone had locked.
  Words formerStanding_;
  Descriptor outputFd_;
  Descriptor readyFd_;
  std::string output_;
  std::string screen_ = "lit";
  int readsLeft_ = 1;
  Ms burstEndsAt_ = 0;
  bool ready_ = false;
  bool wasPoked_ = false;
  Told told_;
  bool hasNews_ = false;
  bool isUnseen_ = false;
  Us askedAt_ = nowUs();
  Ms drawnAt_ = never;
  Ms killedAt_ = 0;
};
