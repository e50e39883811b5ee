// Follows one connection's outputs and lock surfaces, to tell where a lock has drawn.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "ledger.h"
#include "wire.h"

class Coverage {
 public:
  void announceOutput(uint32_t name) { hasChanged_ |= presentNames_.insert(name).second; }
  void removeGlobal(uint32_t name) { hasChanged_ |= presentNames_.erase(name) > 0; }
  void bindOutput(uint32_t id, uint32_t name) { namesByOutput_[id] = name; }
  void addLockSurface(LockId lock, uint32_t id, uint32_t surface, uint32_t output);
  // Takes a request to any object, and ignores those that are none of ours.
  void follow(wire::Message& request);
  void forget(uint32_t id);

  bool isLockSurface(uint32_t id) const { return surfacesByLockSurface_.count(id) > 0; }
  Drawing drawingOf(LockId lock) const;
  bool takeChange() { return std::exchange(hasChanged_, false); }
  size_t size() const;

 private:
  struct Surface {
    LockId lock;
    uint32_t lockSurface;
    std::optional<uint32_t> outputName;
    bool isAttached = false;
    bool isDrawn = false;
  };

  std::set<uint32_t> presentNames_;
  std::map<uint32_t, uint32_t> namesByOutput_;
  std::map<uint32_t, uint32_t> surfacesByLockSurface_;
  // The protocol forbids a buffer before the role, so a surface matters only from then on.
  std::map<uint32_t, Surface> surfaces_;
  bool hasChanged_ = false;
};
