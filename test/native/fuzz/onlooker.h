// A second, plain reading of one connection, as the compositor has it. It shares no code with the witness.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "require.h"

using Words = std::vector<uint32_t>;

// Removes the whole messages from the front of `stream`.
inline std::vector<Words> takeMessages(std::string& stream) {
  std::vector<Words> messages;
  size_t offset = 0;
  for (uint32_t header[2]; stream.size() - offset >= sizeof header;) {
    memcpy(header, &stream[offset], sizeof header);
    const size_t size = header[1] >> 16;
    if (size < sizeof header || size % 4 != 0 || size > stream.size() - offset) break;
    memcpy(messages.emplace_back(size / 4).data(), &stream[offset], size);
    offset += size;
  }
  stream.erase(0, offset);
  return messages;
}

struct Tally {
  size_t requests = 0;
  size_t grants = 0;
  size_t acknowledgedUnlocks = 0;
};

class Onlooker {
 public:
  explicit Onlooker(Tally& tally) : tally_(tally) {}

  void seeRequest(const Words& message) {
    const uint32_t opcode = message[1] & 0xffff;
    Role& role = roles_[message[0]];
    if (message[0] == 1 && opcode == 1) {
      roles_[message.at(2)] = registry;
    } else if (role == registry && opcode == 0) {
      const size_t length = message.at(3);
      const uint32_t id = message.at(5 + (length + 3) / 4);
      const std::string name(reinterpret_cast<const char*>(&message[4]), length);
      if (strcmp(name.c_str(), "ext_session_lock_manager_v1") == 0) roles_[id] = manager;
    } else if (role == manager && opcode == 1) {
      roles_[message.at(2)] = asked;
      lockIds_.insert(message[2]);
      tally_.requests++;
    } else if (role >= asked && opcode == 2) {
      require(role == locked, "only a lock that is locked gets unlock_and_destroy");
      role = unlocking;
    } else if (role >= manager && opcode == 0) {
      role = role == manager ? other : ended;
    }
  }

  void seeEvent(const Words& message) {
    const uint32_t opcode = message[1] & 0xffff;
    Role& role = roles_[message[0]];
    if (message[0] == 1 && opcode == 1 && message.size() > 2) {
      if (roles_[message[2]] == unlocking) tally_.acknowledgedUnlocks++;
      roles_[message[2]] = other;
    } else if (role == asked && opcode == 0) {
      role = locked;
      tally_.grants++;
    } else if ((role == asked || role == locked) && opcode == 1) {
      role = ended;
    }
  }

  bool isPromptForUnlock(const Words& message) {
    return message.size() == 3 && message[0] == 1 && (message[1] & 0xffff) == 0 &&
           roles_[message[2]] == unlocking;
  }

  bool hasLock() const { return has(locked) || has(unlocking); }
  bool hasRequest() const { return has(asked); }

 private:
  enum Role { other, registry, manager, asked, locked, unlocking, ended };

  bool has(Role wanted) const {
    return std::any_of(lockIds_.begin(), lockIds_.end(),
                       [&](uint32_t id) { return roles_.at(id) == wanted; });
  }

  Tally& tally_;
  std::map<uint32_t, Role> roles_;
  std::set<uint32_t> lockIds_;
};
