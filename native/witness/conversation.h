// One client's exchange with the compositor: moves whole messages from buffer to buffer, and tells the ledger
// what they mean for the lock. It does no I/O. requests.cpp and events.cpp hold its two directions.
#pragma once

#include <map>
#include <optional>

#include "buffer.h"
#include "configures.h"
#include "coverage.h"
#include "ledger.h"
#include "wire.h"

class Conversation {
 public:
  static constexpr size_t kMaxObjects = 4096;

  explicit Conversation(Ledger& ledger) : ledger_(ledger) {}

  Buffer fromClient, toCompositor, fromCompositor, toClient;

  void passRequests(bool isHolding);
  void passEvents();
  // Does nothing unless the holder is on this connection.
  void unlock(Micros now);
  // The client's socket held nothing unread at this time or later.
  void noteDrained(Micros at);
  // Gives the client a harmless event to read, and if possible one that it must answer.
  void probeClient();
  void loseClient(Why why);
  void loseCompositor(Why why);
  // Reports what is left as gone. The caller closes the sockets first.
  void conclude();

  bool isHeld() const { return heldLock_ != 0; }
  bool hasAsked() const { return hasAsked_; }
  bool hasClient() const { return !end_; }
  // A compositor drops unread requests at a hang-up, so an unlock keeps us going without the client.
  // Events that are passed once it is over are discarded, and the ledger hears nothing of them.
  bool isOver() const;
  // The compositor has a request of this connection's that it has not answered.
  bool awaitsAnswer() const { return hasLockAt(Stage::asked); }
  // The connection has such a request, or a lock that the compositor has granted.
  bool hasLock() const { return awaitsAnswer() || hasLockAt(Stage::locked); }
  // A `locked` event has come since the last call.
  bool takeGrant() { return std::exchange(hasNewGrant_, false); }
  // Input has come since the last call, and this client owns the lock.
  bool takeInput() { return std::exchange(hasNewInput_, false) && hasLockAt(Stage::locked); }
  size_t objectCount() const { return objects_.size() + coverage_.size(); }

 private:
  enum class Kind { display, registry, manager, lock, lockSurface, seat, pointer, keyboard, touch };
  // `finishedLate`: finished after the conversation was over, so the ledger has yet to hear of an end.
  enum class Stage { asked, locked, unlocking, finishedLate, over };
  enum class Verdict { forward, swallow, stop };

  struct Object {
    Kind kind;
    LockId lock = 0;
    Stage stage = Stage::over;
    // After an unlock of ours, the client has objects that the compositor lacks. We play their part.
    bool isStandIn = false;
    bool isDestroyedByClient = false;
    bool isDeletedByCompositor = false;
    // The lock's id was used again, for a round trip of ours, so it is deleted twice.
    bool isLent = false;
  };

  Verdict judgeRequest(wire::Message& request, bool isHolding);
  Verdict onBind(wire::Message& request);
  Verdict onLock(wire::Message& request, bool isHolding);
  Verdict onLockRequest(wire::Message& request, Object& lock);
  Verdict onStandInRequest(wire::Message& request, Object& standIn);

  Verdict judgeEvent(wire::Message& event);
  Verdict onDeleteId(uint32_t id);
  void onRegistryEvent(wire::Message& event);
  void onLockEvent(const wire::Message& event, Object& lock);
  void discardEvent(const wire::Message& event);

  bool hasLockAt(Stage stage) const;
  Verdict track(uint32_t id, const Object& object);
  Verdict dropClient(Why why);
  void askForAcknowledgements();
  void reportDrawing();
  void sendToClient(const void* bytes, size_t size);
  void sendToCompositor(const void* bytes, size_t size);

  Ledger& ledger_;
  Coverage coverage_;
  Configures configures_;
  std::map<uint32_t, Object> objects_{{wire::kDisplayId, {Kind::display}}};
  LockId heldLock_ = 0;
  // The last of our locks to get `locked`, and so the only one that can be the holder.
  LockId newestLocked_ = 0;
  size_t unacknowledgedUnlocks_ = 0;
  // The unlocked locks that no round trip has followed yet.
  std::vector<uint32_t> unprompted_;
  // Any request that is still to be judged was sent after this.
  Micros drainedAt_ = 0;
  bool hasAsked_ = false;
  bool hasNewGrant_ = false;
  bool hasNewInput_ = false;
  std::optional<Why> end_;
  bool hasCompositor_ = true;
};
