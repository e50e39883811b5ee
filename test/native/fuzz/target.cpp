// Plays clients, a compositor and a controller against the witness's parser and ledger.
#include <algorithm>
#include <array>
#include <deque>
#include <optional>

#include "moves.h"
#include "onlooker.h"
#include "witness/conversation.h"

namespace {

// Checks that what leaves one direction is what entered it.
class Direction {
 public:
  std::vector<Words> enter(const std::string& bytes) {
    unframed_ += bytes;
    std::vector<Words> messages = takeMessages(unframed_);
    inside_.insert(inside_.end(), messages.begin(), messages.end());
    return messages;
  }

  std::vector<Words> leave(Buffer& buffer) {
    std::string bytes(reinterpret_cast<const char*>(buffer.data()), buffer.size());
    const size_t size = buffer.size();
    buffer.clear();
    require(std::all_of(buffer.data(), buffer.data() + size, std::logical_not()), "sent bytes are wiped");
    std::vector<Words> messages = takeMessages(bytes);
    require(bytes.empty(), "only whole messages leave");
    return messages;
  }

  // Ticks the message off if it is the oldest that has entered.
  bool wasNext(const Words& message) {
    if (inside_.empty() || inside_.front() != message) return false;
    inside_.pop_front();
    return true;
  }

  bool isEmpty() const { return inside_.empty(); }

 private:
  std::string unframed_;
  std::deque<Words> inside_;
};

struct Connection {
  Connection(Ledger& ledger, Tally& tally) : conversation(ledger), onlooker(tally) {}

  Conversation conversation;
  Onlooker onlooker;
  Direction requests, events;
  // The witness has added messages of its own: an unlock, a round trip after one, or a probe.
  bool wasAddedTo = false;
  // It was kept when it was over, so the ledger may lag behind the compositor.
  bool hasLingered = false;
};

class Play {
 public:
  explicit Play(Moves& moves) : moves_(moves), ledger_([this](const std::string& line) { hear(line); }) {}

  void run() {
    while (moves_.remain()) move(connections_[moves_.below(connections_.size())]);
    for (auto& connection : connections_) {
      if (connection) connection->conversation.loseCompositor(Why::error);
      settle(connection);
    }
    require(!stands("held") && !stands("asked") && !stands("locked"), "no lock outlives its connection");
    ledger_.check(1000);
    ledger_.answerCheck();
    require(ledger_.line().find(" 1000") != std::string::npos, "a check is answered in the end");
  }

 private:
  void move(std::optional<Connection>& connection) {
    if (!connection) {
      connection.emplace(ledger_, tally_);
      const uint32_t headStart = moves_.below(4);
      if (headStart > 0) feedRequests(connection, Moves::opening());
      if (headStart > 1) feedRequests(connection, Moves::lock());
      if (headStart > 2) feedEvents(connection, Moves::locked());
      return;
    }
    const uint32_t choice = moves_.below(18);
    if (choice < 5) feedRequests(connection, moves_.requests());
    if (choice >= 5 && choice < 10) feedEvents(connection, moves_.events());
    if (choice == 10) isHolding_ = true;
    if (choice == 11) isHolding_ = false;
    if (choice == 12) ledger_.check(moves_.below(4));
    if (choice == 13) {
      connection->conversation.unlock(1);
      connection->wasAddedTo |= !connection->conversation.toCompositor.empty();
    }
    if (choice == 14) connection->conversation.loseClient(Why::hangup);
    if (choice == 15) connection->conversation.loseCompositor(Why::error);
    if (choice == 16) lingers_ = !lingers_;
    if (choice == 17) {
      connection->conversation.probeClient();
      connection->wasAddedTo |= !connection->conversation.toClient.empty();
    }
    settle(connection);
    for (auto& other : connections_) {
      if (other && other->conversation.isHeld()) other->conversation.passRequests(isHolding_);
      settle(other);
    }
    ledger_.answerCheck();
  }

  // As much as one read would give.
  std::string read(std::string& stream, Buffer& buffer) {
    const size_t wanted = moves_.below(8) < 7 ? stream.size() : 1 + moves_.below(16);
    const std::string bytes = stream.substr(0, std::min(wanted, wire::kMaxUnparsed - buffer.size()));
    require(!bytes.empty() && buffer.append(bytes.data(), bytes.size()), "a read always has room");
    stream.erase(0, bytes.size());
    return bytes;
  }

  void feedRequests(std::optional<Connection>& connection, std::string stream) {
    while (!stream.empty() && connection) {
      Conversation& conversation = connection->conversation;
      if (!conversation.hasClient() || conversation.isHeld()) return;
      connection->requests.enter(read(stream, conversation.fromClient));
      conversation.passRequests(isHolding_);
      settle(connection);
    }
  }

  void feedEvents(std::optional<Connection>& connection, std::string stream) {
    while (!stream.empty() && connection) {
      const std::string bytes = read(stream, connection->conversation.fromCompositor);
      for (const Words& event : connection->events.enter(bytes)) connection->onlooker.seeEvent(event);
      connection->conversation.passEvents();
      settle(connection);
    }
  }

  void settle(std::optional<Connection>& connection) {
    if (!connection) return;
    Conversation& conversation = connection->conversation;
    const size_t earlierRequests = tally_.requests;
    for (const Words& request : connection->requests.leave(conversation.toCompositor)) {
      if (!connection->wasAddedTo && !connection->requests.wasNext(request)) {
        require(connection->onlooker.isPromptForUnlock(request), "requests pass unchanged");
        connection->wasAddedTo = true;
      }
      connection->onlooker.seeRequest(request);
    }
    const bool isVerbatim = !connection->wasAddedTo;
    for (const Words& event : connection->events.leave(conversation.toClient)) {
      require(!isVerbatim || connection->events.wasNext(event), "events pass unchanged");
    }
    if (tally_.requests > earlierRequests) {
      require(!isHolding_, "no lock request passes a hold");
      require(wasBusy_, "a request is never forwarded unannounced");
    }
    if (isVerbatim && conversation.hasClient()) {
      require(connection->events.isEmpty(), "no event is kept back");
      require(connection->requests.isEmpty() || conversation.isHeld(), "only a hold keeps requests back");
    }
    require(conversation.objectCount() <= Conversation::kMaxObjects + 2, "objects are bounded");
    const bool isLingering = lingers_ && conversation.hasLock();
    if (conversation.isOver() && !isLingering) {
      conversation.conclude();
      connection.reset();
    }
    if (connection) connection->hasLingered |= conversation.isOver();
    wasBusy_ = stands("asked") || stands("locked");
    require(!stands("locked") || any(&Onlooker::hasLock) || anyHasLingered(), "locked needs a live lock");
    require(!stands("asked") || any(&Onlooker::hasRequest) || anyHasLingered(), "asked needs a live request");
    require(wasBusy_ || !any(&Onlooker::hasRequest), "a pending request is not passed over");
  }

  void hear(const std::string& line) {
    require(line.size() < 1024 && line.find('\n') == line.size() - 1, "a standing is one short line");
    wasBusy_ |= stands("asked");
    require(!stands("locked") || tally_.grants > 0, "locked needs the compositor's word");
    if (stands("unlocked") && !wasUnlocked_) unlocksReported_++;
    wasUnlocked_ = stands("unlocked");
    require(unlocksReported_ <= tally_.acknowledgedUnlocks, "unlocked needs locked, an unlock and delete_id");
  }

  bool stands(const std::string& word) const { return ledger_.line().rfind(word + " ", 0) == 0; }

  bool any(bool (Onlooker::*fact)() const) const {
    return std::any_of(connections_.begin(), connections_.end(),
                       [&](const auto& connection) { return connection && (connection->onlooker.*fact)(); });
  }

  bool anyHasLingered() const {
    return std::any_of(connections_.begin(), connections_.end(),
                       [](const auto& connection) { return connection && connection->hasLingered; });
  }

  Moves& moves_;
  Ledger ledger_;
  Tally tally_;
  std::array<std::optional<Connection>, 3> connections_;
  bool isHolding_ = false;
  bool lingers_ = false;
  // The standing has been `asked` or `locked` since the last output was taken.
  bool wasBusy_ = false;
  bool wasUnlocked_ = false;
  size_t unlocksReported_ = 0;
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  Moves moves(data, size);
  Play(moves).run();
  return 0;
}
