#include "waking-keys.h"

#include <algorithm>

namespace {

constexpr WakingKeys::Gap shortestPause{400};
// A pause is this many times as long as the mean gap between the keys after it.
constexpr int pauseInGaps = 2;

}  // namespace

// The screen may be dark without our knowing, and Space is what most people press then.
void WakingKeys::begin(bool mayBeWaking, bool isSpace) {
  *this = {};
  isRepeatingFirst_ = mayBeWaking || isSpace;
  isSpace_ = isSpace;
}

void WakingKeys::add(bool repeatsFirst, Gap sinceLastKey, size_t sizeBefore) {
  // A doubled first letter may be typed slowly, so a later pause must be a match for the earlier one.
  if (isRepeatingFirst_ && sinceLastKey >= std::max(shortestPause, pause_ / pauseInGaps)) {
    pause_ = sinceLastKey;
    sizeAtPause_ = sizeBefore;
    typingTime_ = {};
    gaps_ = 0;
  } else {
    typingTime_ += sinceLastKey;
    gaps_++;
  }
  isRepeatingFirst_ &= repeatsFirst;
}

size_t WakingKeys::strayBytes(size_t size) const {
  const bool isOneKey = gaps_ == 0 && sizeAtPause_ == 0;
  if (isRepeatingFirst_ && (isSpace_ || isOneKey)) return size;
  const bool hasPaused = pause_ * gaps_ >= typingTime_ * pauseInGaps;
  return hasPaused ? std::min(sizeAtPause_, size) : 0;
}
