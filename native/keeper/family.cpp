#include "family.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "processes.h"

namespace {

constexpr const char* ancestorName = "screenlock-run";
constexpr int cannotRun = 127;
constexpr int headStartMs = 5;

struct Report {
  enum { started, firstExited, orphanKilled } kind;
  pid_t pid;
  Family::Exit exit;
};

void report(int fd, const Report& news) {
  [[maybe_unused]] const ssize_t sent = write(fd, &news, sizeof news);
}

void complain(const Launch& launch, int error) {
  dprintf(launch.descriptors.front(), "cannot run %s: %s", launch.command[0].c_str(), strerror(error));
}

// A copy of the keeper's sockets would hide its death from the daemon.
void closeAllBut(std::vector<int> kept) {
  const auto closeRange = [](unsigned from, unsigned to) {
    if (from > to || syscall(SYS_close_range, from, to, 0) == 0) return;
    for (unsigned fd = from; fd <= std::min(to, 4095u); fd++) close(static_cast<int>(fd));
  };
  std::sort(kept.begin(), kept.end());
  int from = STDERR_FILENO + 1;
  for (const int fd : kept) {
    closeRange(from, fd - 1);
    from = fd + 1;
  }
  closeRange(from, ~0u);
}

// Parents go before their children, so no script acts on the death of its locker.
[[noreturn]] void reapUntilVacant(pid_t first, int reports) {
  sigset_t awaited;
  sigemptyset(&awaited);
  sigaddset(&awaited, SIGCHLD);
  sigaddset(&awaited, Family::killSignal);
  for (bool killing = false;; killing |= sigwaitinfo(&awaited, nullptr) == Family::killSignal) {
    int status;
    while (const pid_t pid = waitpid(-1, &status, WNOHANG)) {
      if (pid < 0) _exit(0);
      const Family::Exit exit{WIFEXITED(status) ? WEXITSTATUS(status) : 0,
                              WIFSIGNALED(status) ? WTERMSIG(status) : 0};
      if (pid == first) {
        report(reports, {Report::firstExited, std::exchange(first, 0), exit});
      } else if (exit.signal != 0 && !killing) {
        report(reports, {Report::orphanKilled, pid, exit});
      }
    }
    if (!killing) continue;
    for (const pid_t child : ownChildren()) kill(child, SIGKILL);
  }
}

[[noreturn]] void becomeAncestor(const Launch& launch, const Words& variables, int reports) {
  takeName(ancestorName);
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  setsid();
  std::vector<int> kept = launch.descriptors;
  kept.push_back(reports);
  closeAllBut(kept);
  for (const std::string& variable : variables) putenv(const_cast<char*>(variable.c_str()));
  if (const char* home = getenv("HOME"); home && launch.prefersHome) {
    [[maybe_unused]] const int status = chdir(home);
  }

  pid_t first = 0;
  if (const int error = spawnProgram(launch, first)) {
    complain(launch, error);
    report(reports, {Report::firstExited, 0, {cannotRun, 0}});
    _exit(0);
  }
  report(reports, {Report::started, first, {}});
  closeAllBut({reports});
  reapUntilVacant(first, reports);
}

}  // namespace

void Family::start(const Launch& launch, const Words& variables) {
  int ends[2] = {-1, -1};
  const bool hasPipe = pipe2(ends, O_CLOEXEC | O_NONBLOCK) == 0;
  Descriptor ours(ends[0]);
  const Descriptor theirs(ends[1]);
  const pid_t pid = hasPipe ? fork() : -1;
  if (pid == 0) becomeAncestor(launch, variables, theirs.get());
  if (pid < 0) {
    complain(launch, errno);
    firstExit_ = {cannotRun, 0};
    return;
  }
  ancestor_ = pid;
  reports_ = std::move(ours);
  // Until the program runs, anything else that we do would compete with it for a processor.
  pollfd started{reports_.get(), POLLIN, 0};
  poll(&started, 1, headStartMs);
}

void Family::adopt(pid_t ancestor) {
  process_ = openProcessNamed(ancestor, ancestorName);
  if (process_) ancestor_ = ancestor;
  update();
}

void Family::kill() const {
  if (isOrphaned_) ::kill(-first_, SIGKILL);
  for (const int signal : {killSignal, SIGCONT}) {
    if (reports_) ::kill(ancestor_, signal);
    signalProcess(process_, signal);
  }
}

void Family::update() {
  Report news;
  ssize_t length = -1;
  while (reports_ && (length = read(reports_.get(), &news, sizeof news)) == sizeof news) {
    if (news.kind == Report::started) first_ = news.pid;
    if (news.kind == Report::firstExited) firstExit_ = news.exit;
    if (news.kind == Report::orphanKilled) orphanSignal_ = news.exit.signal;
  }
  if (length == 0) reports_.reset();
  if (hasEnded(process_)) process_.reset();
  if (!isVacant() || firstExit_) return;
  // An exit that nobody saw must not count as a success.
  firstExit_ = {0, SIGKILL};
  isOrphaned_ = first_ > 0;
}
