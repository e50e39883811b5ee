#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

struct Process {
  pid_t pid = 0;
  pid_t parent = 0;
  pid_t group = 0;
  pid_t session = 0;
  unsigned long long startTicks = 0;
  bool zombie = false;
  std::string name;
};

std::optional<Process> readProcess(pid_t pid);

// Our living children, oldest first. As a subreaper we inherit whatever a locker leaves behind.
std::vector<Process> livingChildren();
