#include "session-lock.h"

#include <poll.h>
#include <sys/signalfd.h>
#include <sys/timerfd.h>

#include <cerrno>
#include <climits>
#include <cstdlib>
#include <cstring>
#include <utility>

namespace {

void checkConnection(int result) {
  if (result < 0) fail("lost the compositor", std::strerror(errno));
}

int timeoutMs(Clock::time_point until) {
  if (until == never) return -1;
  const int64_t left = std::chrono::ceil<std::chrono::milliseconds>(until - Clock::now()).count();
  return static_cast<int>(std::clamp<int64_t>(left, 0, INT_MAX));
}

// poll's timeout stands still while the machine sleeps. This descriptor is readable on waking if that time
// has passed, and -1 if there is nothing to wait for or no timer to be had.
int alarmAt(Clock::time_point until) {
  if (until == never) return -1;
  static const int timer = timerfd_create(CLOCK_BOOTTIME, TFD_CLOEXEC);
  const int ms = timeoutMs(until);
  const itimerspec once = {{}, {ms / 1000, ms % 1000 * 1'000'000L}};
  return timerfd_settime(timer, 0, &once, nullptr) == 0 ? timer : -1;
}

// Sleeps until the compositor speaks, and handles that. Returns whether `awaitedFd` is readable.
bool awaitEvents(wl_display* display, Clock::time_point until, int awaitedFd,
                 const std::vector<int>& otherFds = {}) {
  const bool hasUnsent = wl_display_flush(display) < 0 && errno == EAGAIN;
  if (const int error = wl_display_get_error(display)) fail("lost the compositor", std::strerror(error));
  std::vector<pollfd> watched = {
      {wl_display_get_fd(display), static_cast<short>(hasUnsent ? POLLIN | POLLOUT : POLLIN), 0},
      {awaitedFd, POLLIN, 0},
      {alarmAt(until), POLLIN, 0},
  };
  for (const int fd : otherFds) watched.push_back({fd, POLLIN, 0});
  if (poll(watched.data(), watched.size(), timeoutMs(until)) < 0 && errno != EINTR)
    fail("cannot wait for events", std::strerror(errno));
  if (watched[0].revents != 0) {
    if (wl_display_prepare_read(display) == 0) checkConnection(wl_display_read_events(display));
    checkConnection(wl_display_dispatch_pending(display));
  }
  return watched[1].revents != 0;
}

}  // namespace

SessionLock::SessionLock(Picture& picture, InputMaker makeInput)
    : picture_(picture), makeInput_(std::move(makeInput)) {
  static const wl_registry_listener listener = {
      [](void* self, wl_registry* registry, uint32_t name, const char* interface, uint32_t version) {
        static_cast<SessionLock*>(self)->globalAdded({registry, name, interface, version});
      },
      [](void* self, wl_registry*, uint32_t name) {
        static_cast<SessionLock*>(self)->screens_.erase(name);
        static_cast<SessionLock*>(self)->seats_.erase(name);
      },
  };
  const sigset_t signals = unlockSignal();
  unlockSignal_ = Descriptor(signalfd(-1, &signals, SFD_CLOEXEC));
  if (!unlockSignal_) fail("cannot wait for signals", std::strerror(errno));
  display_ = wl_display_connect(nullptr);
  if (!display_) fail("cannot connect to the compositor", std::strerror(errno));
  wl_registry_add_listener(wl_display_get_registry(display_), &listener, this);
  roundTrips(1);
}

void SessionLock::park(int orderFd) {
  while (!awaitEvents(display_, never, orderFd)) continue;
  const sigset_t signals = unlockSignal();
  const timespec atOnce{};
  while (sigtimedwait(&signals, nullptr, &atOnce) > 0) continue;
}

// A lock that is already up is reported within a round trip.
bool SessionLock::isReportedLocked() {
  static const hyprland_lock_notification_v1_listener listener = {
      [](void* isLocked, hyprland_lock_notification_v1*) { *static_cast<bool*>(isLocked) = true; },
      [](void* isLocked, hyprland_lock_notification_v1*) { *static_cast<bool*>(isLocked) = false; },
  };
  if (!notifier_) return false;
  bool isLocked = false;
  const auto notification = own(hyprland_lock_notifier_v1_get_lock_notification(notifier_.get()),
                                hyprland_lock_notification_v1_destroy);
  hyprland_lock_notification_v1_add_listener(notification.get(), &listener, &isLocked);
  roundTrips(1);
  return isLocked;
}

void SessionLock::lock() {
  if (const char* interface = missingInterface()) fail("the compositor lacks an interface", interface);

  // A refusal comes within this round trip, before any surface of ours could disturb the present locker.
  askForLock();
  roundTrips(1);
  // Unlocking before the confirmation is a protocol error, so until then the signal stays pending.
  for (draw(); state_ == State::asking; draw()) awaitEvents(display_, never, -1);
  // Some compositors confirm before there is a surface, whose size then takes a round trip.
  roundTrips(1);
  draw();
  wl_display_flush(display_);
}

void SessionLock::globalAdded(const Global& global) {
  if (global.is(wl_output_interface)) {
    screens_.try_emplace(global.name, global, drawing_);
  } else if (global.is(wl_seat_interface)) {
    seats_.try_emplace(global.name, global, makeInput_());
  } else if (global.is(wl_compositor_interface)) {
    drawing_.compositor = global.bind(wl_compositor_interface, WL_SURFACE_SET_BUFFER_SCALE_SINCE_VERSION,
                                      wl_compositor_destroy);
  } else if (global.is(wl_shm_interface)) {
    drawing_.shm = global.bind(wl_shm_interface, 1, wl_shm_destroy);
  } else if (global.is(wl_subcompositor_interface)) {
    drawing_.subcompositor = global.bind(wl_subcompositor_interface, 1, wl_subcompositor_destroy);
  } else if (global.is(wp_viewporter_interface)) {
    drawing_.viewporter = global.bind(wp_viewporter_interface, 1, wp_viewporter_destroy);
  } else if (global.is(ext_session_lock_manager_v1_interface)) {
    manager_ = global.bind(ext_session_lock_manager_v1_interface, 1, ext_session_lock_manager_v1_destroy);
  } else if (global.is(hyprland_lock_notifier_v1_interface)) {
    notifier_ = global.bind(hyprland_lock_notifier_v1_interface, 1, hyprland_lock_notifier_v1_destroy);
  }
}

const char* SessionLock::missingInterface() const {
  if (!manager_) return ext_session_lock_manager_v1_interface.name;
  if (!drawing_.compositor) return wl_compositor_interface.name;
  return drawing_.shm ? nullptr : wl_shm_interface.name;
}

void SessionLock::askForLock() {
  static const ext_session_lock_v1_listener listener = {
      [](void* self, ext_session_lock_v1*) { static_cast<SessionLock*>(self)->state_ = State::locked; },
      [](void* self, ext_session_lock_v1*) {
        State& state = static_cast<SessionLock*>(self)->state_;
        if (state == State::asking) state = State::refused;
        if (state == State::locked) state = State::revoked;
      },
  };
  lock_ = ext_session_lock_manager_v1_lock(manager_.get());
  ext_session_lock_v1_add_listener(lock_, &listener, this);
}

void SessionLock::exitIfFinished() const {
  if (state_ == State::refused) std::exit(exitRefused);
  if (state_ == State::revoked) fail("lost the lock", "the compositor took it back");
}

// A blank lock still hides the desktop and still obeys SIGUSR1.
void SessionLock::draw() {
  exitIfFinished();
  for (auto& [name, screen] : screens_) {
    screen.cover(lock_);
    if (!screen.refresh(picture_)) complain("cannot draw", std::strerror(errno));
  }
}

void SessionLock::pictureChanged() {
  for (auto& [name, screen] : screens_) screen.invalidate();
}

bool SessionLock::isShown() const {
  return std::any_of(screens_.begin(), screens_.end(), [](auto& each) { return each.second.isShown(); });
}

void SessionLock::wait(Clock::time_point until, const std::vector<int>& otherFds) {
  draw();
  if (awaitEvents(display_, until, unlockSignal_.get(), otherFds)) unlock();
}

void SessionLock::roundTrips(int count) {
  for (int sent = 1; sent < count; sent++) wl_callback_destroy(wl_display_sync(display_));
  checkConnection(wl_display_roundtrip(display_));
}

void SessionLock::unlock() {
  exitIfFinished();
  ext_session_lock_v1_unlock_and_destroy(std::exchange(lock_, nullptr));
  roundTrips(1);
  std::exit(EXIT_SUCCESS);
}
