// What the compositor says.
#include "conversation.h"

void Conversation::passEvents() {
  const bool isWellFormed = wire::consumeMessages(fromCompositor, [&](wire::Message event) {
    if (isOver()) {
      discardEvent(event);
      return true;
    }
    const Verdict verdict = judgeEvent(event);
    if (event.isShort()) loseCompositor(Why::malformed);
    if (verdict == Verdict::forward) sendToClient(event.bytes(), event.size());
    if (objectCount() > kMaxObjects) loseCompositor(Why::overflow);
    reportDrawing();
    return true;
  });
  if (!isWellFormed) loseCompositor(Why::malformed);
}

Conversation::Verdict Conversation::judgeEvent(wire::Message& event) {
  if (event.opcode() == wire::kConfigure && coverage_.isLockSurface(event.object())) configures_.see(event);
  const auto found = objects_.find(event.object());
  if (found == objects_.end()) return Verdict::forward;
  Object& object = found->second;
  if (object.isStandIn || object.isLent) return Verdict::swallow;
  if (object.kind == Kind::display && event.opcode() == wire::kError) {
    sendToClient(event.bytes(), event.size());
    loseCompositor(Why::error);
    return Verdict::swallow;
  }
  if (object.kind == Kind::display && event.opcode() == wire::kDeleteId) return onDeleteId(event.takeWord());
  if (object.kind == Kind::registry) onRegistryEvent(event);
  if (object.kind == Kind::lock) onLockEvent(event, object);
  // By the kind of event alone. Which key it was is never read.
  const uint16_t opcode = event.opcode();
  if ((object.kind == Kind::keyboard && opcode == wire::kKey) ||
      (object.kind == Kind::pointer && opcode >= wire::kMotion && opcode <= wire::kAxis) ||
      (object.kind == Kind::touch && opcode == wire::kTouchDown)) {
    ledger_.input();
    hasNewInput_ = true;
  }
  // A client gets no keys from a new keyboard until it has read of that.
  if (object.kind == Kind::seat && opcode == wire::kCapabilities) hasNewInput_ = true;
  return Verdict::forward;
}

Conversation::Verdict Conversation::onDeleteId(uint32_t id) {
  coverage_.forget(id);
  configures_.forget(id);
  const auto found = objects_.find(id);
  if (found == objects_.end() || id == wire::kDisplayId) return Verdict::forward;
  Object& object = found->second;
  const Stage stage = std::exchange(object.stage, Stage::over);
  if (stage == Stage::unlocking) {
    unacknowledgedUnlocks_--;
    ledger_.unlocked(object.lock);
  } else if (stage != Stage::over) {
    ledger_.gone({object.lock}, Why::error);
  }
  if (object.isLent && stage == Stage::unlocking) return Verdict::swallow;
  if (object.isStandIn && !object.isDestroyedByClient) {
    object.isDeletedByCompositor = true;
    return Verdict::swallow;
  }
  objects_.erase(found);
  return Verdict::forward;
}

void Conversation::onRegistryEvent(wire::Message& event) {
  if (event.opcode() == wire::kGlobal) {
    const uint32_t name = event.takeWord();
    if (event.takeString() == "wl_output") coverage_.announceOutput(name);
  } else if (event.opcode() == wire::kGlobalRemove) {
    const uint32_t name = event.takeWord();
    if (!event.isShort()) coverage_.removeGlobal(name);
  }
}

void Conversation::onLockEvent(const wire::Message& event, Object& lock) {
  if (event.opcode() == wire::kLocked && lock.stage == Stage::asked) {
    lock.stage = Stage::locked;
    hasNewGrant_ = true;
    newestLocked_ = lock.lock;
    ledger_.locked(lock.lock, coverage_.drawingOf(lock.lock));
  }
  // An unlock that is under way cannot be an answer to this `finished`, so it still counts.
  if (event.opcode() == wire::kFinished && (lock.stage == Stage::asked || lock.stage == Stage::locked)) {
    lock.stage = Stage::over;
    ledger_.finished(lock.lock);
  }
}

// The answer to a lock request still decides for how long the connection lingers.
void Conversation::discardEvent(const wire::Message& event) {
  const auto found = objects_.find(event.object());
  if (found == objects_.end()) return;
  Stage& stage = found->second.stage;
  if (stage != Stage::asked && stage != Stage::locked) return;
  if (event.opcode() == wire::kFinished) {
    stage = Stage::finishedLate;
  } else if (event.opcode() == wire::kLocked && stage == Stage::asked) {
    stage = Stage::locked;
    hasNewGrant_ = true;
  }
}
