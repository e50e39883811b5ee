#pragma once

#include <signal.h>
#include <sys/types.h>

#include <optional>

#include "launch.h"

// Every process of one run. Their ancestor is a fork of the keeper and a subreaper, so none of them can leave
// the family by daemonizing, and none of another run can be taken for one of them.
class Family {
 public:
  // Has the ancestor kill the family. The signal must be blocked before `start`.
  static constexpr int killSignal = SIGUSR2;

  struct Exit {
    int code;
    int signal;
  };

  // `variables` are NAME=VALUE. A program that cannot be run says so on its output and exits 127.
  void start(const Launch& launch, const Words& variables);
  // Takes over from an earlier keeper. How the first process ends cannot be learned then.
  void adopt(pid_t ancestor);
  void kill() const;
  // Reads what the ancestor has reported.
  void update();

  int newsFd() const { return reports_ ? reports_.get() : process_.get(); }
  pid_t ancestor() const { return ancestor_; }
  pid_t first() const { return first_; }
  const std::optional<Exit>& firstExit() const { return firstExit_; }
  bool hasStarted() const { return first_ > 0 || !reports_; }
  bool isVacant() const { return !reports_ && !process_; }
  // The signal that last ended an orphan, or 0.
  int orphanSignal() const { return orphanSignal_; }

 private:
  pid_t ancestor_ = 0;
  pid_t first_ = 0;
  Descriptor process_;
  Descriptor reports_;
  std::optional<Exit> firstExit_;
  int orphanSignal_ = 0;
  // The ancestor was killed while the first process lived.
  bool isOrphaned_ = false;
};
