// Preloaded. Opening a file whose path has "never-answers" in it hangs, as on a server that is gone.
#define _GNU_SOURCE
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { current_folder = -100 };

int open64(const char* path, int flags, int mode) {
  while (strstr(path, "never-answers")) pause();
  return syscall(SYS_openat, current_folder, path, flags, mode);
}

int open(const char* path, int flags, int mode) { return open64(path, flags, mode); }
