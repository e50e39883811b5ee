// A bounded queue of bytes that leaves no copy behind, since key events pass through it.
#pragma once

#include <cstdint>
#include <cstring>
#include <memory>

class Buffer {
 public:
  // Fits the longest message, and a few of our own beside it.
  static constexpr size_t kCapacity = 68 * 1024;

  ~Buffer() { clear(); }

  const uint8_t* data() const { return bytes_.get(); }
  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

  // For a read straight into the buffer.
  uint8_t* end() { return bytes_.get() + size_; }
  void grow(size_t count) { size_ += count; }

  [[nodiscard]] bool append(const void* bytes, size_t count) {
    if (count > kCapacity - size_) return false;
    memcpy(end(), bytes, count);
    grow(count);
    return true;
  }

  void consume(size_t count) {
    if (count == 0) return;
    size_ -= count;
    memmove(bytes_.get(), bytes_.get() + count, size_);
    explicit_bzero(end(), count);
  }

  void clear() { consume(size_); }

 private:
  // Not initialized, so that pages cost nothing until they are used.
  std::unique_ptr<uint8_t[]> bytes_{new uint8_t[kCapacity]};
  size_t size_ = 0;
};
