#pragma once

#include <optional>
#include <string>
#include <vector>

#include "clock.h"
#include "family.h"
#include "link.h"
#include "witness.h"

// One start of a locker or the shield: its processes, its witness and its output, and the news of them.
class Run {
 public:
  // Its part in the lock. The last three are final.
  enum class Phase { starting, held, asked, locked, unlocked, refused, failed };

  // `identity` is RUN NAME LABEL FLAGS.
  Run(Words identity, const Site& site, Link& daemon);
  ~Run();

  const std::string& id() const { return identity_[0]; }
  // The daemon has neither killed nor dismissed it.
  bool isFollowed() const { return fate_ == Fate::followed; }
  // It was killed, and may still be connected to the compositor.
  bool isDying() const;
  bool isOver() const;

  bool isShield() const { return hasFlag('p'); }
  bool isCover() const { return hasFlag('c'); }
  // Like the shield, it tells of its lock on descriptor 3 and by its exit code.
  bool reportsItself() const { return hasFlag('r'); }
  Phase phase() const;
  // It is taken to hold the screen, though no witness has seen that.
  bool isUnseen() const { return phase_ == Phase::starting && lockedAt_ != never; }
  bool mayHaveAsked() const { return hasAsked_ || (!witness_ && family_ && family_->first() > 0); }
  bool hasExited() const { return family_ && family_->firstExit(); }
  bool isVacant() const { return family_ && family_->isVacant(); }
  // It could not start for want of processes, memory or descriptors.
  bool wasStarved() const {
    return (family_ && family_->wasStarved()) || (witness_ && witness_->wasStarved());
  }
  bool hasDrawnSomewhere() const { return hasDrawnSomewhere_; }
  Ms changedAt() const { return changedAt_; }
  // Both are `never` until it has happened.
  Ms lockedAt() const { return lockedAt_; }
  Ms drawnAt() const { return drawnAt_; }
  long long lastCheck() const;
  // Its lock is over, and it is kept only for the next daemon to see.
  bool isShelved() const { return isShelved_; }

  void takeAsLocked();
  void takeAsDrawn();
  void restartDeadline() { changedAt_ = nowMs(); }
  // Whether a key has been pressed since the last call.
  bool takePoke() { return std::exchange(isPoked_, false); }
  void shelve() { isShelved_ = true; }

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
  void enter(Phase phase);
  void onStanding(const Words& line);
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
  Ms killedAtMs_ = 0;
  // As the witness or descriptor 3 has told it.
  Phase phase_ = Phase::starting;
  Ms changedAt_ = nowMs();
  Ms lockedAt_ = never;
  Ms drawnAt_ = never;
  bool hasDrawnSomewhere_ = false;
  bool hasAsked_ = false;
  bool isPoked_ = false;
  bool isShelved_ = false;
};
