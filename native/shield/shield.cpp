#include "shield.h"

#include <utility>

Shield::Shield(wl_display* display, Message message) : message_(std::move(message)) {
  static const wl_registry_listener listener = {
      [](void* self, wl_registry* registry, uint32_t name, const char* interface, uint32_t version) {
        static_cast<Shield*>(self)->globalAdded({registry, name, interface, version});
      },
      [](void* self, wl_registry*, uint32_t name) {
        static_cast<Shield*>(self)->screens_.erase(name);
        static_cast<Shield*>(self)->inputs_.erase(name);
      },
  };
  wl_registry_add_listener(wl_display_get_registry(display), &listener, this);
}

void Shield::globalAdded(const Global& global) {
  if (global.is(wl_output_interface)) {
    screens_.try_emplace(global.name, global);
  } else if (global.is(wl_seat_interface)) {
    inputs_.try_emplace(global.name, global, pressed_);
  } else if (global.is(wl_compositor_interface)) {
    compositor_ = global.bind(wl_compositor_interface, WL_SURFACE_SET_BUFFER_SCALE_SINCE_VERSION,
                              wl_compositor_destroy);
  } else if (global.is(wl_shm_interface)) {
    shm_ = global.bind(wl_shm_interface, 1, wl_shm_destroy);
  } else if (global.is(ext_session_lock_manager_v1_interface)) {
    manager_ = global.bind(ext_session_lock_manager_v1_interface, 1, ext_session_lock_manager_v1_destroy);
  }
}

const char* Shield::missingInterface() const {
  if (!manager_) return ext_session_lock_manager_v1_interface.name;
  if (!compositor_) return wl_compositor_interface.name;
  return shm_ ? nullptr : wl_shm_interface.name;
}

void Shield::askForLock() {
  static const ext_session_lock_v1_listener listener = {
      [](void* self, ext_session_lock_v1*) { static_cast<Shield*>(self)->state_ = State::locked; },
      [](void* self, ext_session_lock_v1*) {
        State& state = static_cast<Shield*>(self)->state_;
        if (state == State::asking) state = State::refused;
        if (state == State::locked) state = State::revoked;
      },
  };
  lock_ = ext_session_lock_manager_v1_lock(manager_.get());
  ext_session_lock_v1_add_listener(lock_, &listener, this);
}

bool Shield::coverScreens() {
  bool drawn = true;
  for (auto& [name, screen] : screens_) {
    screen.cover(compositor_.get(), lock_);
    drawn = screen.refresh(shm_.get(), message_) && drawn;
  }
  return drawn;
}

void Shield::say(Message message) {
  message_ = std::move(message);
  for (auto& [name, screen] : screens_) screen.invalidate();
}

void Shield::unlock() { ext_session_lock_v1_unlock_and_destroy(std::exchange(lock_, nullptr)); }

bool Shield::takePress() { return std::exchange(pressed_, false); }
