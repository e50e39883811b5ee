// screenlock-trial WITNESS COMPOSITOR_SOCKET FOLDER_PREFIX LIMIT_MS TERM COMMAND...
//
// Starts a locker behind a witness that holds back its request for the lock, and kills it there. The locker
// starts only once the witness has confirmed the hold, and nothing here ever releases it. So the screen does
// not lock, whichever process dies when.
//
// The locker gets our environment, and SIGTERM blocked if TERM is `blocked`. Its output goes to our stderr.
// Once all its processes are gone, stdout gets one line:
//   asked MS            it asked for the lock, this long after its start
//   exited CODE SIGNAL  it ended without asking
//   hung                it did neither within LIMIT_MS
//   unwitnessed WHY     the witness failed, so nothing is known of the locker
// A signal, or the end of whoever reads stdout, cuts the trial short, and there is no line then.
#include <fcntl.h>
#include <signal.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <iterator>
#include <optional>

#include "keeper/clock.h"
#include "keeper/family.h"
#include "keeper/witness.h"

namespace {

// A process that is stuck in the kernel must not keep the doctor for ever.
constexpr Ms dyingMs = 2000;

Descriptor takeSignals() {
  signal(SIGPIPE, SIG_IGN);
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGTERM, SIGINT, SIGHUP, SIGQUIT}) sigaddset(&signals, number);
  Descriptor interruptions(signalfd(-1, &signals, SFD_CLOEXEC));
  for (const int number : {SIGCHLD, SIGUSR1, Family::killSignal}) sigaddset(&signals, number);
  sigprocmask(SIG_BLOCK, &signals, nullptr);
  return interruptions;
}

int msUntil(Ms deadline) { return static_cast<int>(std::max<Ms>(deadline - nowMs(), 0)); }

void awaitNews(int fd, Ms deadline) {
  pollfd news{fd, POLLIN, 0};
  poll(&news, 1, msUntil(deadline));
}

void endFamily(Family& family) {
  family.kill();
  for (const Ms deadline = nowMs() + dyingMs; !family.isVacant() && nowMs() < deadline; family.update())
    awaitNews(family.newsFd(), deadline);
  // A vacant family's ancestor is exiting, so this does not block.
  if (family.isVacant() && family.ancestor() > 0) waitpid(family.ancestor(), nullptr, 0);
}

class Trial {
 public:
  Trial(const Site& site, Ms limitMs, int reader) : witness_(site), limitMs_(limitMs), reader_(reader) {}
  Trial(const Trial&) = delete;

  // The locker goes first, since some take the end of their witness for an unlock.
  ~Trial() {
    if (family_) endFamily(*family_);
    witness_.kill();
    if (witness_.isRunning()) awaitNews(witness_.processFd(), nowMs() + dyingMs);
    if (witness_.pid() > 0) waitpid(witness_.pid(), nullptr, WNOHANG);
  }

  // The line for stdout, or nothing if it was cut short.
  std::string run(const Launch& launch) {
    if (!witness_.prepare()) return std::string("unwitnessed cannot start: ") + strerror(errno);
    witness_.spawn();
    if (!witness_.loss().empty()) return "unwitnessed " + witness_.loss();
    // It obeys in order, so its answer to the check proves the hold.
    witness_.tell({"hold"});
    witness_.tell({"check", "1"});
    if (const Wait wait = await("idle"); wait != Wait::heard)
      return failure(wait, "unwitnessed does not answer");

    const Ms startedAt = nowMs();
    family_.emplace().start(launch, {"WAYLAND_DISPLAY=" + witness_.displayPath()});
    const Wait wait = await("held");
    return wait == Wait::heard ? "asked " + std::to_string(nowMs() - startedAt) : failure(wait, "hung");
  }

 private:
  enum class Wait { heard, interrupted, witnessLost, vacant, overdue };

  Wait await(const std::string& standing) {
    for (const Ms deadline = nowMs() + limitMs_;;) {
      if (family_) family_->update();
      for (const Words& line : witness_.update()) {
        if (line.size() > 1 && line[0] == standing && line[1] == "1") return Wait::heard;
      }
      if (!witness_.isRunning()) return Wait::witnessLost;
      // What the first process has left in the background may yet ask.
      if (family_ && family_->isVacant()) return Wait::vacant;
      if (nowMs() >= deadline) return Wait::overdue;
      pollfd watched[] = {{signals_.get(), POLLIN, 0},
                          {reader_, 0, 0},
                          {family_ ? family_->newsFd() : -1, POLLIN, 0},
                          {witness_.processFd(), POLLIN, 0},
                          witness_.linkInterest()};
      poll(watched, std::size(watched), msUntil(deadline));
      if (watched[0].revents || watched[1].revents) return Wait::interrupted;
    }
  }

  std::string failure(Wait wait, const char* ifOverdue) const {
    if (wait == Wait::interrupted) return "";
    if (wait == Wait::witnessLost) return "unwitnessed has ended";
    const std::optional<Family::Exit> exit = family_ ? family_->firstExit() : std::nullopt;
    if (!exit || (wait == Wait::overdue && exit->code == 0 && exit->signal == 0)) return ifOverdue;
    return "exited " + std::to_string(exit->code) + ' ' + std::to_string(exit->signal);
  }

  const Descriptor signals_ = takeSignals();
  Witness witness_;
  std::optional<Family> family_;
  const Ms limitMs_;
  const int reader_;
};

}  // namespace

int main(int argc, char** argv) {
  enum { witness = 1, compositor, folderPrefix, limit, term, command };
  if (argc <= command) {
    fputs("screenlock-trial is started by screenlockctl doctor --try\n", stderr);
    return 2;
  }
  const Site site{argv[witness], argv[compositor], argv[folderPrefix]};
  // Every locker has a descriptor 3 on which it may say that it is ready.
  const Descriptor ready(open("/dev/null", O_WRONLY | O_CLOEXEC));
  const Launch launch{{argv + command, argv + argc},
                      {STDERR_FILENO, STDERR_FILENO, ready.get()},
                      strcmp(argv[term], "blocked") == 0,
                      true};
  const std::string outcome = Trial(site, strtoll(argv[limit], nullptr, 10), STDOUT_FILENO).run(launch);
  return outcome.empty() || puts(outcome.c_str()) < 0 ? 1 : 0;
}
