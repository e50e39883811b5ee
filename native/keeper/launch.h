#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "link.h"

struct Launch {
  Words command;
  // Our descriptors that become the program's 1, 2, 3 and so on. For -1 it inherits ours.
  std::vector<int> descriptors{};
  bool blocksTerm = false;
  // A family starts in the home folder, if that can be entered.
  bool prefersHome = false;
};

// From now on, a command of this file name starts what is at `path` now, even after that is moved or removed.
void holdProgram(const std::string& name, const std::string& path);
// The file that a command starts.
std::string fileOf(const std::string& command);

// Starts a program in a session of its own. Returns an errno value.
int spawnProgram(const Launch& launch, pid_t& pid);

// Becomes the program, with SIGTERM blocked. Returns only if that fails.
void execBlockingTerm(char** command);
