#pragma once

#include <sys/types.h>

#include <vector>

#include "link.h"

struct Launch {
  Words command;
  // Our descriptors that become its 1, 2, 3 and so on. At -1 it inherits ours.
  std::vector<int> descriptors{};
  bool blocksTerm = false;
};

// Starts a program in a session of its own. Returns an errno value.
int spawnProgram(const Launch& launch, pid_t& pid);

// Becomes the program, with SIGTERM blocked. Returns only if that fails.
void execBlockingTerm(char** command);
