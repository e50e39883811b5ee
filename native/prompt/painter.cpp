#include "painter.h"

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include <algorithm>

#include "common/process.h"

namespace {

// By descriptor, since the password checks reap children too, and a pid may be used again.
std::vector<Descriptor>& children() {
  static std::vector<Descriptor> processes;
  return processes;
}

void reapChildren() {
  const auto hasEnded = [](const Descriptor& process) {
    siginfo_t info{};
    return waitid(P_PIDFD, process.get(), &info, WEXITED | WNOHANG) < 0 || info.si_pid != 0;
  };
  children().erase(std::remove_if(children().begin(), children().end(), hasEnded), children().end());
}

// posix_spawn waits until the program has been opened, and the package may lie in a home folder that hangs.
// A shell therefore opens it. A fork would not wait either, but would hold a copy of the password.
bool spawnPainter(const std::vector<std::string>& command, int socket) {
  std::vector<const char*> argv{"sh", "-c", R"(exec "$0" "$@")"};
  for (const std::string& word : command) argv.push_back(word.c_str());
  argv.push_back(nullptr);

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, socket, painterFd);
  posix_spawn_file_actions_addclosefrom_np(&files, painterFd + 1);
  // Our last words explain our own end, so a library's must not get among them.
  for (const int fd : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    posix_spawn_file_actions_addopen(&files, fd, "/dev/null", O_RDWR, 0);
  pid_t pid = 0;
  const int error = posix_spawn(&pid, "/bin/sh", &files, nullptr, const_cast<char**>(argv.data()), environ);
  posix_spawn_file_actions_destroy(&files);
  if (error == 0) children().push_back(openProcess(pid));
  return error == 0;
}

}  // namespace

Painter::Painter(const std::vector<std::string>& command) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) < 0) return;
  socket_ = Descriptor(ends[0]);
  const Descriptor theirs(ends[1]);
  fcntl(fd(), F_SETFL, O_NONBLOCK);
  if (!spawnPainter(command, theirs.get())) dismiss();
}

std::optional<Parcel> Painter::takeAnswer() {
  reapChildren();
  auto answer = socket_ ? receiveParcel(fd()) : std::nullopt;
  if (!answer || !answer->bytes.empty()) return answer;
  dismiss();
  return std::nullopt;
}

bool holdsForGood(const Descriptor& file, size_t size) {
  const int seals = fcntl(file.get(), F_GET_SEALS);
  struct stat status{};
  return seals >= 0 && (seals & F_SEAL_SHRINK) && fstat(file.get(), &status) == 0 &&
         static_cast<size_t>(status.st_size) >= size;
}
