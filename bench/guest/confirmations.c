// Preloaded into sway. Reports when it confirms a lock and for which process, so that neither a daemon nor
// a locker is wrapped or traced.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <wayland-server-core.h>

struct lock {
  struct wl_resource* resource;
};

static int reports;
static void (*send_locked)(struct lock*);

__attribute__((constructor)) static void set_up(void) {
  // Wiped as well, since our daemon reads the compositor's first environment and gives it to the lockers.
  char* entry = getenv("LD_PRELOAD") - strlen("LD_PRELOAD=");
  unsetenv("LD_PRELOAD");
  memset(entry, 0, strlen(entry));
  reports = open("/run/bed/confirmations", O_RDWR | O_NONBLOCK | O_CLOEXEC);
  send_locked = dlsym(RTLD_NEXT, "wlr_session_lock_v1_send_locked");
}

void wlr_session_lock_v1_send_locked(struct lock* lock) {
  send_locked(lock);
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  pid_t pid;
  wl_client_get_credentials(wl_resource_get_client(lock->resource), &pid, NULL, NULL);
  char path[32], name[32] = "gone";
  snprintf(path, sizeof path, "/proc/%d/comm", pid);
  FILE* comm = fopen(path, "re");
  if (comm && fscanf(comm, "%31s", name) != 1) name[0] = '\0';
  if (comm) fclose(comm);
  dprintf(reports, "%lld %s\n", now.tv_sec * 1000000000LL + now.tv_nsec, name);
}
