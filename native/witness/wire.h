// Wayland's wire format, and the few opcodes that the witness follows.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "buffer.h"

namespace wire {

constexpr uint32_t kDisplayId = 1;
constexpr size_t kHeaderSize = 8;
// Reads stop here, which is above the size of any message.
constexpr size_t kMaxUnparsed = 64 * 1024;

// Requests.
constexpr uint16_t kDestroy = 0;  // of a lock manager, lock, lock surface, surface or output
constexpr uint16_t kSync = 0, kGetRegistry = 1;
constexpr uint16_t kBind = 0;
constexpr uint16_t kLock = 1;
constexpr uint16_t kGetLockSurface = 1, kUnlockAndDestroy = 2;
constexpr uint16_t kAckConfigure = 1;
constexpr uint16_t kGetPointer = 0, kGetKeyboard = 1, kGetTouch = 2;
constexpr uint16_t kAttach = 1, kCommit = 6;
// Events.
constexpr uint16_t kError = 0, kDeleteId = 1;
constexpr uint16_t kGlobal = 0, kGlobalRemove = 1;
constexpr uint16_t kLocked = 0, kFinished = 1;
constexpr uint16_t kConfigure = 0;
constexpr uint16_t kMotion = 2, kAxis = 4;  // of a pointer, with its button in between
constexpr uint16_t kKey = 3;
constexpr uint16_t kCapabilities = 0;  // of a seat
constexpr uint16_t kTouchDown = 0;

inline uint32_t wordAt(const uint8_t* bytes) {
  uint32_t word;
  memcpy(&word, bytes, sizeof word);
  return word;
}

// A view of one whole message. Reading past its end gives zeros, and makes it short.
class Message {
 public:
  Message(const uint8_t* bytes, size_t size) : bytes_(bytes), size_(size) {}

  const uint8_t* bytes() const { return bytes_; }
  size_t size() const { return size_; }
  uint32_t object() const { return wordAt(bytes_); }
  uint16_t opcode() const { return wordAt(bytes_ + 4) & 0xffff; }
  bool isShort() const { return isShort_; }

  uint32_t takeWord() {
    const uint8_t* word = take(4);
    return word ? wordAt(word) : 0;
  }

  // Ends at the first NUL, as it does for the compositor.
  std::string_view takeString() {
    const uint64_t length = takeWord();
    const auto* text = reinterpret_cast<const char*>(take((length + 3) / 4 * 4));
    return text ? std::string_view(text, strnlen(text, length)) : std::string_view();
  }

 private:
  const uint8_t* take(uint64_t count) {
    if (count > size_ - taken_) isShort_ = true;
    if (isShort_) return nullptr;
    taken_ += count;
    return bytes_ + taken_ - count;
  }

  const uint8_t* bytes_;
  size_t size_;
  size_t taken_ = kHeaderSize;
  bool isShort_ = false;
};

// Consumes whole messages for as long as `accept` takes them. False if it met an impossible size.
template <typename Accept>
[[nodiscard]] bool consumeMessages(Buffer& buffer, Accept accept) {
  size_t offset = 0;
  bool isWellFormed = true;
  while (buffer.size() - offset >= kHeaderSize) {
    const size_t size = wordAt(buffer.data() + offset + 4) >> 16;
    isWellFormed = size >= kHeaderSize && size % 4 == 0;
    if (!isWellFormed || size > buffer.size() - offset) break;
    if (!accept(Message(buffer.data() + offset, size))) break;
    offset += size;
  }
  buffer.consume(offset);
  return isWellFormed;
}

// A message of our own, whose arguments are all words.
template <typename... Words>
std::array<uint32_t, 2 + sizeof...(Words)> compose(uint32_t object, uint16_t opcode, Words... words) {
  constexpr uint32_t size = kHeaderSize + 4 * sizeof...(Words);
  return {object, size << 16 | opcode, words...};
}

}  // namespace wire
