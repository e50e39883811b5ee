#pragma once

#include <sys/types.h>

#include <vector>

#include "link.h"

struct Launch {
  Words command;
  // Our descriptors that become its 1, 2, 3 and so on. At -1 it inherits ours.
  std::vector<int> descriptors{};
  bool blocksTerm = false;
  // A family starts in the home folder, if that can be entered.
  bool prefersHome = false;
};

// The error says that the machine is short of processes, memory or descriptors.
bool isShortage(int error);

// Starts a program in a session of its own. Returns an errno value.
int spawnProgram(const Launch& launch, pid_t& pid);

// Becomes the program, with SIGTERM blocked. Returns only if that fails.
void execBlockingTerm(char** command);
