// Preloaded into sway. Reports when it confirms a lock and for which process, so that neither a daemon nor
// a locker is wrapped or traced. While /run/bed/commits exists, it notes that locker's commits there too.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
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

static long long now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1000000000LL + time.tv_nsec;
}

static int commits = -1;

static void note_commit(void* locker, enum wl_protocol_logger_type type,
                        const struct wl_protocol_logger_message* request) {
  if (type == WL_PROTOCOL_LOGGER_REQUEST && wl_resource_get_client(request->resource) == locker &&
      strcmp(request->message->name, "commit") == 0)
    dprintf(commits, "%lld\n", now());
}

// The logger sees every message, so it is there only for the locks that need it.
static void follow_commits(struct wl_client* locker) {
  static struct wl_protocol_logger* logger;
  if (logger) {
    wl_protocol_logger_destroy(logger);
    close(commits);
  }
  commits = open("/run/bed/commits", O_WRONLY | O_APPEND | O_CLOEXEC);
  logger =
      commits < 0 ? NULL : wl_display_add_protocol_logger(wl_client_get_display(locker), note_commit, locker);
}

void wlr_session_lock_v1_send_locked(struct lock* lock) {
  send_locked(lock);
  const long long confirmed = now();
  follow_commits(wl_resource_get_client(lock->resource));
  pid_t pid;
  wl_client_get_credentials(wl_resource_get_client(lock->resource), &pid, NULL, NULL);
  char path[32], name[32] = "gone";
  snprintf(path, sizeof path, "/proc/%d/comm", pid);
  FILE* comm = fopen(path, "re");
  if (comm && fscanf(comm, "%31s", name) != 1) name[0] = '\0';
  if (comm) fclose(comm);
  dprintf(reports, "%lld %s\n", confirmed, name);
}
