#pragma once

#include <cstdint>
#include <ctime>

// Microseconds, as a span or as a reading of CLOCK_MONOTONIC.
using Micros = int64_t;

constexpr Micros kMillisecond = 1000;
constexpr Micros kNever = INT64_MAX;

inline Micros monotonicNow() {
  timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return Micros{now.tv_sec} * 1'000'000 + now.tv_nsec / 1000;
}
