// What the client says.
#include "conversation.h"

void Conversation::passRequests(bool isHolding) {
  const bool isWellFormed = wire::consumeMessages(fromClient, [&](wire::Message request) {
    // Room comes first, so that whatever the ledger hears of is really forwarded.
    if (request.size() > Buffer::kCapacity - toCompositor.size()) loseClient(Why::overflow);
    if (!hasClient()) return false;
    const Verdict verdict = judgeRequest(request, isHolding);
    if (verdict == Verdict::stop) return false;
    if (verdict == Verdict::forward) sendToCompositor(request.bytes(), request.size());
    if (objectCount() > kMaxObjects) loseClient(Why::overflow);
    reportDrawing();
    return true;
  });
  if (!isWellFormed) loseClient(Why::malformed);
  askForAcknowledgements();
}

Conversation::Verdict Conversation::judgeRequest(wire::Message& request, bool isHolding) {
  const auto found = objects_.find(request.object());
  if (found == objects_.end()) {
    if (configures_.isSecondAnswer(request)) return Verdict::swallow;
    coverage_.follow(request);
    return request.isShort() ? dropClient(Why::malformed) : Verdict::forward;
  }
  Object& object = found->second;
  const uint16_t opcode = request.opcode();
  if (object.isDestroyedByClient) return dropClient(Why::malformed);
  if (object.isStandIn) return onStandInRequest(request, object);
  if (object.kind == Kind::lock) return onLockRequest(request, object);
  if (object.kind == Kind::display && opcode == wire::kSync) unprompted_.clear();
  if (object.kind == Kind::display && opcode == wire::kGetRegistry) {
    return track(request.takeWord(), {Kind::registry});
  }
  if (object.kind == Kind::registry && opcode == wire::kBind) return onBind(request);
  if (object.kind == Kind::manager && opcode == wire::kLock) return onLock(request, isHolding);
  if (object.kind == Kind::seat && opcode <= wire::kGetTouch) {
    const Kind device = opcode == wire::kGetPointer    ? Kind::pointer
                        : opcode == wire::kGetKeyboard ? Kind::keyboard
                                                       : Kind::touch;
    return track(request.takeWord(), {device});
  }
  if (object.kind == Kind::manager && opcode == wire::kDestroy) objects_.erase(found);
  return Verdict::forward;
}

Conversation::Verdict Conversation::onBind(wire::Message& request) {
  const uint32_t name = request.takeWord();
  const std::string_view interface = request.takeString();
  request.takeWord();  // the version
  const uint32_t id = request.takeWord();
  if (request.isShort()) return dropClient(Why::malformed);
  if (interface == "ext_session_lock_manager_v1") return track(id, {Kind::manager});
  if (interface == "wl_seat") return track(id, {Kind::seat});
  if (interface == "wl_output") coverage_.bindOutput(id, name);
  return Verdict::forward;
}

Conversation::Verdict Conversation::onLock(wire::Message& request, bool isHolding) {
  const uint32_t id = request.takeWord();
  if (id == 0 || objects_.count(id)) return dropClient(Why::malformed);
  hasAsked_ = true;
  if (isHolding) {
    if (!isHeld()) ledger_.held(heldLock_ = ledger_.newLock());
    return Verdict::stop;
  }
  const LockId lock = isHeld() ? std::exchange(heldLock_, 0) : ledger_.newLock();
  ledger_.asked(lock);
  return track(id, {Kind::lock, lock, Stage::asked});
}

Conversation::Verdict Conversation::onLockRequest(wire::Message& request, Object& lock) {
  if (request.opcode() == wire::kGetLockSurface) {
    const uint32_t id = request.takeWord();
    const uint32_t surface = request.takeWord();
    const uint32_t output = request.takeWord();
    if (request.isShort()) return dropClient(Why::malformed);
    coverage_.addLockSurface(lock.lock, id, surface, output);
  } else if (request.opcode() == wire::kUnlockAndDestroy) {
    // An unlock before `locked` follows no password, and some compositors would obey it all the same.
    if (lock.stage != Stage::locked) return dropClient(Why::hangup);
    lock.stage = Stage::unlocking;
    lock.isDestroyedByClient = true;
    unacknowledgedUnlocks_++;
    unprompted_.push_back(request.object());
    ledger_.unlocking(lock.lock, drainedAt_);
  } else if (request.opcode() == wire::kDestroy) {
    lock.isDestroyedByClient = true;
    if (std::exchange(lock.stage, Stage::over) != Stage::over) ledger_.gone({lock.lock}, Why::hangup);
  }
  return Verdict::forward;
}

Conversation::Verdict Conversation::onStandInRequest(wire::Message& request, Object& standIn) {
  const bool isLock = standIn.kind == Kind::lock;
  if (isLock && request.opcode() == wire::kGetLockSurface) {
    // A compositor accepts no gap in the ids, so a callback uses up this one.
    const uint32_t id = request.takeWord();
    if (track(id, {Kind::lockSurface, 0, Stage::over, true}) == Verdict::stop) return Verdict::stop;
    const auto sync = wire::compose(wire::kDisplayId, wire::kSync, id);
    sendToCompositor(sync.data(), sizeof sync);
  } else if (request.opcode() == wire::kDestroy || (isLock && request.opcode() == wire::kUnlockAndDestroy)) {
    standIn.isDestroyedByClient = true;
    if (standIn.isDeletedByCompositor) {
      const auto event = wire::compose(wire::kDisplayId, wire::kDeleteId, request.object());
      sendToClient(event.data(), sizeof event);
      objects_.erase(request.object());
    }
  }
  return Verdict::swallow;
}
