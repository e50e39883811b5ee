#include "launch.h"

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <unistd.h>

#include <cerrno>
#include <map>

namespace {

struct HeldProgram {
  Descriptor file;
  std::string link;
};

std::map<std::string, HeldProgram>& heldPrograms() {
  static std::map<std::string, HeldProgram> programs;
  return programs;
}

sigset_t blockedSignals(bool blocksTerm) {
  sigset_t blocked;
  sigemptyset(&blocked);
  if (blocksTerm) sigaddset(&blocked, SIGTERM);
  return blocked;
}

}  // namespace

void holdProgram(const std::string& name, const std::string& path) {
  Descriptor file(open(path.c_str(), O_PATH | O_CLOEXEC));
  if (!file) return;
  // The path names our pid and not `self`, since a fork of ours closes its copy of the descriptor.
  std::string link = "/proc/" + std::to_string(getpid()) + "/fd/" + std::to_string(file.get());
  heldPrograms()[name] = {std::move(file), std::move(link)};
}

std::string fileOf(const std::string& command) {
  const auto held = heldPrograms().find(command.substr(command.rfind('/') + 1));
  return held == heldPrograms().end() ? command : held->second.link;
}

int spawnProgram(const Launch& launch, pid_t& pid) {
  std::vector<char*> argv;
  for (const std::string& word : launch.command) argv.push_back(const_cast<char*>(word.c_str()));
  argv.push_back(nullptr);

  // Copies above the targets, so that placing one cannot overwrite the next.
  std::vector<Descriptor> copies;
  for (const int fd : launch.descriptors) {
    copies.emplace_back(fd < 0 ? -1 : fcntl(fd, F_DUPFD_CLOEXEC, launch.descriptors.size() + 1));
    if (fd >= 0 && !copies.back()) return errno;
  }
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  for (size_t at = 0; at < copies.size(); at++) {
    if (copies[at]) posix_spawn_file_actions_adddup2(&files, copies[at].get(), static_cast<int>(at + 1));
  }

  // SIGPIPE stays ignored, so that a locker survives the loss of its keeper.
  const sigset_t blocked = blockedSignals(launch.blocksTerm);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &blocked);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK);

  const std::string file = fileOf(argv[0]);
  const int error = posix_spawnp(&pid, file.c_str(), &files, &attributes, argv.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  return error;
}

void execBlockingTerm(char** command) {
  const sigset_t blocked = blockedSignals(true);
  sigprocmask(SIG_BLOCK, &blocked, nullptr);
  execvp(command[0], command);
}
