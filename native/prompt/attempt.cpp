#include "attempt.h"

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include <cstring>
#include <utility>

#include "common/process.h"

namespace {

// A new image holds nothing of ours, and its libpam fits the modules on disk even after an upgrade under the
// lock. /proc/self/exe still works when our own file has been removed.
int spawnChecker(const char* name, const char* services, int socket, pid_t& pid) {
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, socket, checkerFd);
  posix_spawn_file_actions_addclosefrom_np(&files, checkerFd + 1);
  // Whatever a module prints must not reach our log.
  for (const int fd : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    posix_spawn_file_actions_addopen(&files, fd, "/dev/null", O_RDWR, 0);

  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);

  char* const argv[] = {const_cast<char*>(name), const_cast<char*>(services), nullptr};
  const int error = posix_spawn(&pid, "/proc/self/exe", &files, &attributes, argv, environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  return error;
}

bool makesSense(Kind kind, std::string_view text) {
  switch (kind) {
    case Kind::hiddenQuestion:
    case Kind::visibleQuestion:
    case Kind::info:
    case Kind::error:
    case Kind::delaying:
    case Kind::denied:
    case Kind::releasing:
    case Kind::mismatch:
    case Kind::broken:
      return true;
    case Kind::accepted:
      return text == acceptance;
    default:
      return false;
  }
}

}  // namespace

Attempt::Attempt(const char* services, Factor factor) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) < 0) {
    startError_ = errno;
    return;
  }
  socket_ = Descriptor(ends[0]);
  const Descriptor theirs(ends[1]);
  fcntl(fd(), F_SETFL, O_NONBLOCK);
  // The checker inherits this, and its pid stays its own until we have opened it.
  signal(SIGCHLD, SIG_DFL);
  pid_t pid = 0;
  startError_ =
      spawnChecker(factor == Factor::finger ? fingerCheckerName : checkerName, services, theirs.get(), pid);
  if (startError_ == 0) process_ = openProcess(pid);
  // One that is stuck in the kernel must not be waited for, so the kernel reaps it.
  signal(SIGCHLD, SIG_IGN);
  while (waitpid(-1, nullptr, WNOHANG) > 0) continue;
}

Attempt::~Attempt() {
  if (process_) syscall(SYS_pidfd_send_signal, process_.get(), SIGKILL, nullptr, 0);
}

std::optional<Attempt::News> Attempt::takeNews() {
  if (startError_ != 0) return News{Kind::broken, std::strerror(startError_)};
  Kind kind;
  char text[longestText];
  const ssize_t length = receivePacket(fd(), kind, text, sizeof text);
  if (length < 0 && errno == EAGAIN) return std::nullopt;
  if (length > 0 && makesSense(kind, std::string_view(text, length - 1)))
    return News{kind, std::string(text, length - 1)};
  return News{Kind::broken, "PAM gave no answer"};
}

// If a packet cannot be sent, the checker's end or its silence shows that soon enough.
void Attempt::answer(std::string_view text) {
  answers_++;
  if (!text.empty()) hasGuessed_ = true;
  sendPacket(fd(), Kind::answer, text);
}

void Attempt::cancel() {
  isCancelled_ = true;
  sendPacket(fd(), Kind::cancel);
}

Descriptor Attempt::abandon() {
  cancel();
  process_.reset();
  return std::move(socket_);
}
