// How the shield and the prompt deal with whoever started them.
#pragma once

#include <signal.h>

#include <chrono>

// Unlike steady_clock, it counts the time in which the machine sleeps.
struct Clock {
  using duration = std::chrono::nanoseconds;
  using rep = duration::rep;
  using period = duration::period;
  using time_point = std::chrono::time_point<Clock>;
  static constexpr bool is_steady = true;

  static time_point now();
};

constexpr Clock::time_point never = Clock::time_point::max();

constexpr int exitRefused = 2;

// A line on stderr.
void complain(const char* what, const char* detail);
// A line on stderr, and exit 1.
[[noreturn]] void fail(const char* what, const char* detail);

sigset_t unlockSignal();
// From now on that signal waits for the lock to heed it, and SIGPIPE is ignored.
void holdSignals();

// The descriptor that the argument names, made non-blocking; or -1. Call it before opening any other.
int readyDescriptor(const char* argument);
// Writes one byte to it.
void report(int readyFd);
