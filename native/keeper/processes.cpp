#include "processes.h"

#include <dirent.h>
#include <poll.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "common/file.h"

namespace {

constexpr size_t longestProcessName = 15;

std::string procFile(pid_t pid, const std::string& name) {
  return readFile("/proc/" + std::to_string(pid) + "/" + name);
}

pid_t parentOf(pid_t pid) {
  const std::string stat = procFile(pid, "stat");
  const size_t nameEnd = stat.rfind(')');
  pid_t parent = 0;
  if (nameEnd != std::string::npos) sscanf(stat.c_str() + nameEnd + 1, " %*c %d", &parent);
  return parent;
}

}  // namespace

Descriptor openProcessNamed(pid_t pid, const std::string& name) {
  Descriptor process = openProcess(pid);
  return procFile(pid, "comm") == name.substr(0, longestProcessName) + '\n' ? std::move(process)
                                                                            : Descriptor();
}

void signalProcess(const Descriptor& process, int signal) {
  if (process) syscall(SYS_pidfd_send_signal, process.get(), signal, nullptr, 0);
}

bool hasEnded(const Descriptor& process) {
  pollfd watched{process.get(), POLLIN, 0};
  return !process || poll(&watched, 1, 0) > 0;
}

std::vector<pid_t> ownChildren() {
  std::vector<pid_t> children;
  const pid_t self = getpid();
  const std::string listed = procFile(self, "task/" + std::to_string(self) + "/children");
  char* rest = const_cast<char*>(listed.c_str());
  while (const pid_t pid = static_cast<pid_t>(strtol(rest, &rest, 10))) children.push_back(pid);

  // Not every kernel lists a process's children.
  DIR* folder = children.empty() ? opendir("/proc") : nullptr;
  if (!folder) return children;
  while (const dirent* entry = readdir(folder)) {
    const pid_t pid = atoi(entry->d_name);
    if (pid > 0 && parentOf(pid) == self) children.push_back(pid);
  }
  closedir(folder);
  return children;
}
