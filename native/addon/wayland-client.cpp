#include "wayland-client.h"

#include <cerrno>
#include <cstring>
#include <utility>

WaylandClient::WaylandClient(wl_display* display)
    : display_(own(display, wl_display_disconnect)),
      registry_(own(wl_display_get_registry(display), wl_registry_destroy)) {
  static const wl_registry_listener listener = {
      [](void* self, wl_registry* registry, uint32_t name, const char* interface, uint32_t version) {
        static_cast<WaylandClient*>(self)->globalAdded({registry, name, interface, version});
      },
      [](void* self, wl_registry*, uint32_t name) { static_cast<WaylandClient*>(self)->globalRemoved(name); },
  };
  wl_registry_add_listener(registry_.get(), &listener, this);
}

bool WaylandClient::receive() {
  wl_display* display = display_.get();
  if (wl_display_prepare_read(display) == 0 && wl_display_read_events(display) < 0) return false;
  return wl_display_dispatch_pending(display) >= 0;
}

bool WaylandClient::send() {
  hasUnsent_ = wl_display_flush(display_.get()) < 0 && errno == EAGAIN;
  return wl_display_get_error(display_.get()) == 0;
}

std::string WaylandClient::failure() const {
  const int error = wl_display_get_error(display_.get());
  if (error == 0 || error == EPIPE || error == ECONNRESET) return "the compositor closed the connection";
  return std::string("the connection to the compositor failed: ") + std::strerror(error);
}

Events WaylandClient::takeEvents() { return std::exchange(events_, {}); }

uint32_t WaylandClient::version(const std::string& interface) const {
  for (const auto& [name, offer] : offers_) {
    if (offer.interface == interface) return offer.version;
  }
  return 0;
}

void WaylandClient::requestSync() {
  static const wl_callback_listener listener = {[](void* data, wl_callback*, uint32_t) {
    auto& self = *static_cast<WaylandClient*>(data);
    self.syncs_.pop_front();
    self.events_.push_back({"synced"});
  }};
  syncs_.push_back(own(wl_display_sync(display_.get()), wl_callback_destroy));
  wl_callback_add_listener(syncs_.back().get(), &listener, this);
}

void WaylandClient::globalAdded(const Global& global) {
  offers_[global.name] = {std::string(global.interface), global.version};
  events_.push_back({"offersChanged"});
  idleWatches_.globalAdded(global);
  outputs_.globalAdded(global);
  dimmer_.globalAdded(global);
  if (global.is(hyprland_lock_notifier_v1_interface)) watchLockState(global);
}

void WaylandClient::globalRemoved(uint32_t name) {
  offers_.erase(name);
  events_.push_back({"offersChanged"});
  idleWatches_.globalRemoved(name);
  dimmer_.globalRemoved(name);
  outputs_.globalRemoved(name);
}

void WaylandClient::watchLockState(const Global& global) {
  static const hyprland_lock_notification_v1_listener listener = {
      [](void* events, hyprland_lock_notification_v1*) {
        static_cast<Events*>(events)->push_back({"locked"});
      },
      [](void* events, hyprland_lock_notification_v1*) {
        static_cast<Events*>(events)->push_back({"unlocked"});
      },
  };
  lockNotifier_ = global.bind(hyprland_lock_notifier_v1_interface, 1, hyprland_lock_notifier_v1_destroy);
  lockNotification_ = own(hyprland_lock_notifier_v1_get_lock_notification(lockNotifier_.get()),
                          hyprland_lock_notification_v1_destroy);
  hyprland_lock_notification_v1_add_listener(lockNotification_.get(), &listener, &events_);
}
