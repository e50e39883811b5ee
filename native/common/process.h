#pragma once

#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/types.h>
#include <unistd.h>

#include "descriptor.h"

// Becomes readable when the process has ended, and can be signalled without fear of a reused pid.
inline Descriptor openProcess(pid_t pid) {
  return Descriptor(static_cast<int>(syscall(SYS_pidfd_open, pid, 0)));
}

// A program that was started by a descriptor would otherwise show in ps as that descriptor's number.
inline void takeName(const char* name) { prctl(PR_SET_NAME, name); }
