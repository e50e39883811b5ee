#pragma once

#include <sys/types.h>

#include "client.h"

// Starts a program in a session of its own. Its stdout and stderr go to `output` and its descriptor 3 is
// `ready`, unless they are -1. Returns an errno value.
int spawnProgram(const Words& command, int output, int ready, bool blockTerm, pid_t& pid);
