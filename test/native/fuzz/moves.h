// Turns the fuzzer's bytes into traffic: mostly sensible messages, so that it gets deep, and some of any
// kind.
#pragma once

#include <fuzzer/FuzzedDataProvider.h>

#include <string>

#include "onlooker.h"

class Moves {
 public:
  Moves(const uint8_t* data, size_t size) : input_(data, size) {}

  bool remain() { return input_.remaining_bytes() > 0; }
  uint32_t below(uint32_t count) { return input_.ConsumeIntegralInRange<uint32_t>(0, count - 1); }

  static std::string opening() { return message(1, 1, {2}) + bind(1, kManager, 3) + bind(2, "wl_output", 4); }

  static std::string lock() { return message(3, 1, {kUsualLock}); }
  static std::string locked() { return global(2) + message(kUsualLock, 0, {}); }

  std::string requests() {
    switch (below(9)) {
      case 0:
        return message(3, 1, {id()});
      case 1:
        return bind(below(4), below(2) ? kManager : "wl_output", id());
      case 2:
        return message(id(), 1, {id(), id(), id()});
      case 3: {
        const uint32_t surface = id();
        return message(surface, 1, {below(2), 0, 0}) + message(surface, 6, {});
      }
      case 4:
        return flood(4090, [](uint32_t number) { return message(1, 1, {number}); });
      case 5:
        return message(id(), below(3), {});
      case 6:
        return message(id(), 1, {below(2)});
      default:
        return anything();
    }
  }

  std::string events() {
    switch (below(8)) {
      case 0:
        return message(id(), below(2), {});
      case 1:
        return message(1, 1, {id()});
      case 2:
        return global(below(4));
      case 3:
        return message(2, 1, {below(4)});
      case 4:
        return flood(70, global);
      case 5:
        return message(id(), 0, {below(2), 640, 480});
      default:
        return anything();
    }
  }

 private:
  static constexpr uint32_t kUsualLock = 5;
  static constexpr const char* kManager = "ext_session_lock_manager_v1";

  static std::string message(uint32_t object, uint32_t opcode, Words words) {
    words.insert(words.begin(), {object, static_cast<uint32_t>(8 + 4 * words.size()) << 16 | opcode});
    return {reinterpret_cast<const char*>(words.data()), 4 * words.size()};
  }

  static Words nameAndInterface(uint32_t name, const std::string& interface) {
    Words words{name, static_cast<uint32_t>(interface.size() + 1)};
    words.resize(3 + interface.size() / 4);
    memcpy(&words[2], interface.data(), interface.size());
    words.push_back(1);
    return words;
  }

  static std::string global(uint32_t name) { return message(2, 0, nameAndInterface(name, "wl_output")); }

  static std::string bind(uint32_t name, const std::string& interface, uint32_t id) {
    Words words = nameAndInterface(name, interface);
    words.push_back(id);
    return message(2, 0, words);
  }

  uint32_t id() { return below(2) ? kUsualLock : below(10); }

  // Rare and once at most, since it is slow.
  std::string flood(uint32_t count, std::string (*messageFor)(uint32_t)) {
    if (hasFlooded_ || below(65536) != 0x1234) return anything();
    hasFlooded_ = true;
    if (below(2)) return message(id(), below(8), Words(16381, 7));
    std::string stream;
    for (; count > 0; count--) stream += messageFor(100 + count);
    return stream;
  }

  std::string anything() {
    if (below(4) == 0) return input_.ConsumeBytesAsString(below(128));
    Words words(below(4));
    for (uint32_t& word : words) word = below(8) ? id() : input_.ConsumeIntegral<uint32_t>();
    return message(id(), below(8), words);
  }

  FuzzedDataProvider input_;
  bool hasFlooded_ = false;
};
