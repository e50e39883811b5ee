#include "conversation.h"

#include <algorithm>

void Conversation::unlock(Micros now) {
  if (!hasCompositor_) return;
  for (auto& [id, object] : objects_) {
    if (object.stage != Stage::locked || object.lock != ledger_.holder()) continue;
    const auto request = wire::compose(id, wire::kUnlockAndDestroy);
    if (!toCompositor.append(request.data(), sizeof request)) return loseClient(Why::overflow);
    object.stage = Stage::unlocking;
    object.isStandIn = true;
    unacknowledgedUnlocks_++;
    ledger_.unlocking(object.lock, now);
    unprompted_.push_back(id);
    askForAcknowledgements();
    const auto event = wire::compose(id, wire::kFinished);
    return sendToClient(event.data(), sizeof event);
  }
}

void Conversation::noteDrained(Micros at) {
  if (fromClient.empty()) drainedAt_ = at;
}

// libwayland sends a `delete_id` only along with some other event. The lock's id is the one we know to be
// free.
void Conversation::askForAcknowledgements() {
  for (const uint32_t id : std::exchange(unprompted_, {})) {
    const auto sync = wire::compose(wire::kDisplayId, wire::kSync, id);
    if (toCompositor.append(sync.data(), sizeof sync)) objects_.at(id).isLent = true;
  }
}

void Conversation::probeClient() {
  if (const auto last = configures_.repeat(); last && coverage_.isLockSurface(last->lockSurface)) {
    const auto event =
        wire::compose(last->lockSurface, wire::kConfigure, last->serial, last->width, last->height);
    return sendToClient(event.data(), sizeof event);
  }
  constexpr uint32_t kUnusedName = UINT32_MAX;
  for (const auto& [id, object] : objects_) {
    if (object.kind != Kind::registry) continue;
    const auto event = wire::compose(id, wire::kGlobalRemove, kUnusedName);
    return sendToClient(event.data(), sizeof event);
  }
}

void Conversation::loseClient(Why why) {
  if (!end_) end_ = why;
}

void Conversation::loseCompositor(Why why) {
  if (hasCompositor_ && !isOver()) end_ = why;
  hasCompositor_ = false;
}

void Conversation::conclude() {
  if (!end_) return;
  std::vector<LockId> locks;
  if (isHeld()) locks.push_back(heldLock_);
  for (const auto& [id, object] : objects_) {
    if (object.stage != Stage::over) locks.push_back(object.lock);
  }
  ledger_.gone(locks, *end_);
}

bool Conversation::isOver() const { return end_ && (!hasCompositor_ || unacknowledgedUnlocks_ == 0); }

bool Conversation::hasLockAt(Stage stage) const {
  return hasCompositor_ && std::any_of(objects_.begin(), objects_.end(),
                                       [&](const auto& entry) { return entry.second.stage == stage; });
}

Conversation::Verdict Conversation::track(uint32_t id, const Object& object) {
  if (id == 0 || !objects_.emplace(id, object).second) return dropClient(Why::malformed);
  return Verdict::forward;
}

Conversation::Verdict Conversation::dropClient(Why why) {
  loseClient(why);
  return Verdict::stop;
}

void Conversation::reportDrawing() {
  if (!coverage_.takeChange() || !newestLocked_ || newestLocked_ != ledger_.holder()) return;
  ledger_.redrawn(coverage_.drawingOf(newestLocked_));
}

void Conversation::sendToClient(const void* bytes, size_t size) {
  if (hasClient() && !toClient.append(bytes, size)) loseClient(Why::overflow);
}

void Conversation::sendToCompositor(const void* bytes, size_t size) {
  if (!toCompositor.append(bytes, size)) loseClient(Why::overflow);
}
