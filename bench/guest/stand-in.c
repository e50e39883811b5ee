// Takes swaylock's place where thousands of locks are needed. It locks, draws nothing, and unlocks when told.
#include <fcntl.h>
#include <string.h>
#include <unistd.h>
#include <wayland-client.h>

#include "ext-session-lock-v1.h"

static struct ext_session_lock_manager_v1* manager;
static enum { asking, locked, refused } answer;

static void on_global(void* data, struct wl_registry* registry, uint32_t name, const char* interface,
                      uint32_t version) {
  if (strcmp(interface, ext_session_lock_manager_v1_interface.name) == 0)
    manager = wl_registry_bind(registry, name, &ext_session_lock_manager_v1_interface, 1);
}
static void on_locked(void* data, struct ext_session_lock_v1* lock) { answer = locked; }
static void on_finished(void* data, struct ext_session_lock_v1* lock) { answer = refused; }

int main(int argc, char** argv) {
  if (argc > 1 && strcmp(argv[1], "-v") == 0) return execv("/usr/bin/swaylock", argv);
  struct wl_display* display = wl_display_connect(NULL);
  if (!display) return 1;
  wl_registry_add_listener(wl_display_get_registry(display), &(struct wl_registry_listener){on_global}, NULL);
  wl_display_roundtrip(display);

  const struct ext_session_lock_v1_listener listener = {on_locked, on_finished};
  struct ext_session_lock_v1* lock;
  // A daemon that does not wait for its locker may start the next before the last has unlocked.
  do {
    lock = ext_session_lock_manager_v1_lock(manager);
    ext_session_lock_v1_add_listener(lock, &listener, NULL);
    for (answer = asking; answer == asking;)
      if (wl_display_dispatch(display) < 0) return 1;
    if (answer == refused) ext_session_lock_v1_destroy(lock);
  } while (answer == refused);

  char byte;
  if (read(open("/run/bed/release", O_RDONLY), &byte, 1) != 1) return 1;
  ext_session_lock_v1_unlock_and_destroy(lock);
  return wl_display_roundtrip(display) < 0;
}
