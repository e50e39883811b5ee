#include "processes.h"

#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <tuple>

std::optional<Process> readProcess(pid_t pid) {
  char text[1024];
  snprintf(text, sizeof text, "/proc/%d/stat", pid);
  const int fd = open(text, O_RDONLY | O_CLOEXEC);
  if (fd < 0) return std::nullopt;
  const ssize_t length = read(fd, text, sizeof text - 1);
  close(fd);
  if (length <= 0) return std::nullopt;
  text[length] = '\0';

  const char* nameStart = strchr(text, '(');
  const char* nameEnd = strrchr(text, ')');
  if (!nameStart || !nameEnd) return std::nullopt;
  Process process;
  char state = 0;
  const int fields =
      sscanf(nameEnd + 1, " %c %d %d %d %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %llu",
             &state, &process.parent, &process.group, &process.session, &process.startTicks);
  if (fields != 5) return std::nullopt;
  process.pid = pid;
  process.zombie = state == 'Z';
  process.name.assign(nameStart + 1, nameEnd);
  return process;
}

std::vector<Process> livingChildren() {
  std::vector<Process> children;
  // /proc/self/task/*/children would be quicker, but not every kernel has it.
  DIR* folder = opendir("/proc");
  if (!folder) return children;
  const pid_t self = getpid();
  while (const dirent* entry = readdir(folder)) {
    const pid_t pid = atoi(entry->d_name);
    const auto process = pid > 0 ? readProcess(pid) : std::nullopt;
    if (process && process->parent == self && !process->zombie) children.push_back(*process);
  }
  closedir(folder);
  std::sort(children.begin(), children.end(), [](const Process& a, const Process& b) {
    return std::tie(a.startTicks, a.pid) < std::tie(b.startTicks, b.pid);
  });
  return children;
}
