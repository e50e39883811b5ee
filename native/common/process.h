#pragma once

#include <sys/syscall.h>
#include <sys/types.h>
#include <unistd.h>

#include "descriptor.h"

// Becomes readable when the process has ended, and can be signalled without fear of a reused pid.
inline Descriptor openProcess(pid_t pid) {
  return Descriptor(static_cast<int>(syscall(SYS_pidfd_open, pid, 0)));
}
