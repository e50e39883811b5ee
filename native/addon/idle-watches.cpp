#include "idle-watches.h"

void IdleWatches::globalAdded(const Global& global) {
  if (global.is(wl_seat_interface)) {
    seats_[global.name] = global.bind(wl_seat_interface, 1, wl_seat_destroy);
  } else if (global.is(ext_idle_notifier_v1_interface) && !notifier_) {
    notifier_ = global.bind(ext_idle_notifier_v1_interface, 2, ext_idle_notifier_v1_destroy);
    notifierName_ = global.name;
  }
  startAll();
}

void IdleWatches::globalRemoved(uint32_t name) {
  if (name == notifierName_ || name == watchedSeat_) stopAll();
  if (name == notifierName_) notifier_.reset();
  seats_.erase(name);
  startAll();
}

void IdleWatches::add(uint32_t handle, uint32_t milliseconds, bool ignoreInhibitors) {
  watches_.emplace(handle, Watch{events_, handle, milliseconds, ignoreInhibitors});
  startAll();
}

void IdleWatches::Watch::report(bool nowIdle) {
  if (idle != nowIdle) events.push_back({nowIdle ? "idled" : "resumed", handle});
  idle = nowIdle;
}

void IdleWatches::startAll() {
  static const ext_idle_notification_v1_listener listener = {
      [](void* watch, ext_idle_notification_v1*) { static_cast<Watch*>(watch)->report(true); },
      [](void* watch, ext_idle_notification_v1*) { static_cast<Watch*>(watch)->report(false); },
  };
  if (!notifier_ || seats_.empty()) return;
  if (seats_.count(watchedSeat_) == 0) watchedSeat_ = seats_.begin()->first;
  const bool canIgnoreInhibitors = ext_idle_notifier_v1_get_version(notifier_.get()) >=
                                   EXT_IDLE_NOTIFIER_V1_GET_INPUT_IDLE_NOTIFICATION_SINCE_VERSION;

  for (auto& [handle, watch] : watches_) {
    if (watch.notification) continue;
    const auto create = watch.ignoreInhibitors && canIgnoreInhibitors
                            ? ext_idle_notifier_v1_get_input_idle_notification
                            : ext_idle_notifier_v1_get_idle_notification;
    watch.notification = own(create(notifier_.get(), watch.milliseconds, seats_[watchedSeat_].get()),
                             ext_idle_notification_v1_destroy);
    ext_idle_notification_v1_add_listener(watch.notification.get(), &listener, &watch);
  }
}

void IdleWatches::stopAll() {
  for (auto& [handle, watch] : watches_) {
    watch.notification.reset();
    // The next notification starts out active and would never say so, leaving a dark screen dark.
    watch.report(false);
  }
}
