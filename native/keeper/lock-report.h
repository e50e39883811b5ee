#pragma once

#include <poll.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "clock.h"
#include "common/descriptor.h"

// Follows hyprland_lock_notifier_v1 on a Wayland connection of its own.
class LockReport {
 public:
  // Does nothing if it is connected already.
  void watch(const std::string& compositorSocket);
  void update();
  pollfd interest() const { return {socket_.get(), POLLIN, 0}; }

  // Both are false while nothing is known.
  bool saysLocked() const { return isKnown_ && isLocked_; }
  bool saysUnlocked() const { return isKnown_ && !isLocked_; }
  Ms changedAt() const { return changedAt_; }

 private:
  void request(uint32_t object, uint32_t opcode, std::vector<uint32_t> arguments);
  void onEvent(uint32_t object, uint32_t opcode, std::string_view arguments);

  Descriptor socket_;
  std::string incoming_;
  bool isBound_ = false;
  bool isKnown_ = false;
  bool isLocked_ = false;
  Ms changedAt_ = 0;
};
