#pragma once

#include <chrono>
#include <cstddef>

// Tells the keys that only lit the screen from the password that follows them.
//
// Such keys are one key, pressed once or again and again, and then comes a pause. A password that is typed
// straight into the dark has no such pause, however slowly it is typed, so the typist's own rhythm decides.
class WakingKeys {
 public:
  using Gap = std::chrono::milliseconds;

  // For the first key of an entry.
  void begin(bool mayBeWaking, bool isSpace);
  // For each later one. `sizeBefore` is the entry's size without it.
  void add(bool repeatsFirst, Gap sinceLastKey, size_t sizeBefore);
  // How many bytes at the start of an entry of this size are no part of the password.
  size_t strayBytes(size_t size) const;

 private:
  bool isRepeatingFirst_ = false;
  bool isSpace_ = false;
  // The last pause that only the first key came before, and the entry's size then.
  Gap pause_{};
  size_t sizeAtPause_ = 0;
  // The typing since that pause.
  Gap typingTime_{};
  int gaps_ = 0;
};
