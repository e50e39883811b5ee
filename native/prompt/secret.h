#pragma once

#include <security/pam_appl.h>

#include <string_view>

// Typed text, in a page of its own that is locked where the system allows it.
class Secret {
 public:
  // The longest answer that PAM takes, in bytes.
  static constexpr size_t capacity = PAM_MAX_RESP_SIZE - 1;

  Secret();
  Secret(const Secret&) = delete;
  ~Secret();

  std::string_view text() const { return {bytes_, size_}; }
  bool empty() const { return size_ == 0; }

  // Adds all of it, or nothing if there is no room.
  [[nodiscard]] bool append(std::string_view more);
  void eraseLastCharacter();
  void eraseFirst(size_t bytes);
  // Takes the other's text in place of its own, and leaves the other empty.
  void takeFrom(Secret& other);
  void wipe();

 private:
  char* bytes_;
  size_t size_ = 0;
};
