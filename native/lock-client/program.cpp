#include "program.h"

#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <ctime>

Clock::time_point Clock::now() {
  timespec time{};
  clock_gettime(CLOCK_BOOTTIME, &time);
  return time_point(std::chrono::seconds(time.tv_sec) + duration(time.tv_nsec));
}

void complain(const char* what, const char* detail) {
  std::fprintf(stderr, "%s: %s: %s\n", program_invocation_short_name, what, detail);
}

void fail(const char* what, const char* detail) {
  complain(what, detail);
  std::exit(EXIT_FAILURE);
}

sigset_t unlockSignal() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGUSR1);
  return signals;
}

void holdSignals() {
  const sigset_t signals = unlockSignal();
  sigprocmask(SIG_SETMASK, &signals, nullptr);
  signal(SIGPIPE, SIG_IGN);
}

int readyDescriptor(const char* argument) {
  char* end = nullptr;
  const long number = std::strtol(argument, &end, 10);
  const int fd = static_cast<int>(number);
  if (end == argument || *end != '\0' || fd != number) return -1;
  const int flags = fcntl(fd, F_GETFL);
  return flags >= 0 && fcntl(fd, F_SETFL, flags | O_NONBLOCK) == 0 ? fd : -1;
}

// A reader that is gone or behind is no reason to leave the screen.
void report(int readyFd) { [[maybe_unused]] const ssize_t written = write(readyFd, "\n", 1); }
