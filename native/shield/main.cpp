// screenlock-shield READY_FD LINE... [--later LINE...]
//
// Locks the session of $WAYLAND_DISPLAY and shows the lines on every output. It takes no password.
//
//   --later   the lines after it take the place of the others after 20 s
//   READY_FD  gets one byte when the lock is confirmed and drawn, then one for a key or button press
//   SIGUSR1   unlocks, as soon as the lock is confirmed; any other end leaves the session locked
//   exit 0    unlocked
//   exit 2    the compositor refused the lock, and nothing else
//   exit 1    any other failure, with a line on stderr
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <optional>
#include <utility>

#include "shield.h"

namespace {

using Clock = std::chrono::steady_clock;

constexpr int exitRefused = 2;
// Someone who types a password at the shield should cause one retry, and reveal no rhythm or length.
constexpr auto pauseBetweenPresses = std::chrono::seconds(1);
constexpr auto timeUntilLater = std::chrono::seconds(20);

void complain(const char* what, const char* detail) {
  std::fprintf(stderr, "screenlock-shield: %s: %s\n", what, detail);
}

[[noreturn]] void fail(const char* what, const char* detail) {
  complain(what, detail);
  std::exit(EXIT_FAILURE);
}

void checkConnection(int result) {
  if (result < 0) fail("lost the compositor", std::strerror(errno));
}

// Returns a descriptor that is readable once SIGUSR1 has come.
int holdUnlockSignal() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGUSR1);
  sigprocmask(SIG_SETMASK, &signals, nullptr);
  const int fd = signalfd(-1, &signals, SFD_CLOEXEC);
  if (fd < 0) fail("cannot wait for signals", std::strerror(errno));
  return fd;
}

// The descriptor that the argument names, made non-blocking; or -1.
int readyDescriptor(const char* argument) {
  char* end = nullptr;
  const long fd = std::strtol(argument, &end, 10);
  if (end == argument || *end != '\0' || fd != static_cast<int>(fd)) return -1;
  const int flags = fcntl(fd, F_GETFL);
  return flags >= 0 && fcntl(fd, F_SETFL, flags | O_NONBLOCK) == 0 ? fd : -1;
}

// A reader that is gone or behind is no reason to leave the screen.
void report(int readyFd) { [[maybe_unused]] const ssize_t written = write(readyFd, "\n", 1); }

// Sleeps until the compositor speaks, and handles that. Returns whether `unlockFd` is readable.
bool awaitEvents(wl_display* display, int unlockFd, int timeoutMs) {
  const bool hasUnsent = wl_display_flush(display) < 0 && errno == EAGAIN;
  if (const int error = wl_display_get_error(display)) fail("lost the compositor", std::strerror(error));
  pollfd watched[] = {
      {wl_display_get_fd(display), static_cast<short>(hasUnsent ? POLLIN | POLLOUT : POLLIN), 0},
      {unlockFd, POLLIN, 0},
  };
  if (poll(watched, 2, timeoutMs) < 0 && errno != EINTR) fail("cannot wait for events", std::strerror(errno));
  if (watched[0].revents != 0) {
    if (wl_display_prepare_read(display) == 0) checkConnection(wl_display_read_events(display));
    checkConnection(wl_display_dispatch_pending(display));
  }
  return watched[1].revents != 0;
}

// A blank lock still hides the desktop and still obeys SIGUSR1.
void draw(Shield& shield) {
  if (!shield.coverScreens()) complain("cannot draw", std::strerror(errno));
}

[[noreturn]] void hold(wl_display* display, Shield& shield, std::optional<Message> later, int readyFd,
                       int unlockFd) {
  const auto laterAt = Clock::now() + timeUntilLater;
  bool confirmed = false;
  bool unlockWanted = false;
  Clock::time_point nextPress{};
  for (;;) {
    if (shield.state() == Shield::State::refused) std::exit(exitRefused);
    if (shield.state() == Shield::State::revoked) fail("lost the lock", "the compositor took it back");
    if (unlockWanted) {
      shield.unlock();
      checkConnection(wl_display_roundtrip(display));
      std::exit(EXIT_SUCCESS);
    }
    const auto msUntilLater = std::chrono::ceil<std::chrono::milliseconds>(laterAt - Clock::now()).count();
    if (later && msUntilLater <= 0) shield.say(*std::exchange(later, std::nullopt));
    draw(shield);
    if (!confirmed && shield.state() == Shield::State::locked) {
      // Some compositors confirm before there is a surface, whose size then takes a round trip.
      checkConnection(wl_display_roundtrip(display));
      draw(shield);
      wl_display_flush(display);
      confirmed = true;
      report(readyFd);
      continue;
    }
    if (shield.takePress() && confirmed && Clock::now() >= nextPress) {
      nextPress = Clock::now() + pauseBetweenPresses;
      report(readyFd);
    }
    // Unlocking before the confirmation is a protocol error, so until then the signal stays pending.
    unlockWanted = awaitEvents(display, confirmed ? unlockFd : -1, later ? msUntilLater : -1);
  }
}

}  // namespace

int main(int argc, char** argv) {
  const int unlockFd = holdUnlockSignal();
  signal(SIGPIPE, SIG_IGN);

  const int readyFd = argc > 1 ? readyDescriptor(argv[1]) : -1;
  if (readyFd < 0 || readyFd == unlockFd)
    fail("usage", "screenlock-shield READY_FD LINE... (READY_FD must be open)");

  wl_display* display = wl_display_connect(nullptr);
  if (!display) fail("cannot connect to the compositor", std::strerror(errno));
  char** const end = argv + argc;
  char** const divider = std::find(argv + 2, end, std::string_view("--later"));
  std::optional<Message> later;
  if (divider != end) later = Message({divider + 1, end});
  Shield shield(display, Message({argv + 2, divider}));
  checkConnection(wl_display_roundtrip(display));
  if (const char* interface = shield.missingInterface()) fail("the compositor lacks an interface", interface);

  // A refusal comes within this round trip, before any surface of ours could disturb the present locker.
  shield.askForLock();
  checkConnection(wl_display_roundtrip(display));
  hold(display, shield, std::move(later), readyFd, unlockFd);
}
