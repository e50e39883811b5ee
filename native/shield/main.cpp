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
#include <linux/input-event-codes.h>

#include <algorithm>

#include "common/process.h"
#include "lock-client/session-lock.h"
#include "message.h"

namespace {

// Someone who types a password at the shield should cause one retry, and reveal no rhythm or length.
constexpr auto pauseBetweenPresses = std::chrono::seconds(1);
constexpr auto timeUntilLater = std::chrono::seconds(20);

// The shield sends people to another terminal, and the keys that lead there must not set off anything else.
bool startsTerminalSwitch(uint32_t key) {
  return key == KEY_LEFTCTRL || key == KEY_RIGHTCTRL || key == KEY_LEFTALT || key == KEY_RIGHTALT;
}

// Notes that a key, a button or the touch screen was pressed, but never which.
class Presses final : public Input {
 public:
  explicit Presses(bool& pressed) : pressed_(pressed) {}
  void keyChanged(uint32_t code, bool isDown, uint32_t) override {
    pressed_ |= isDown && !startsTerminalSwitch(code);
  }
  void clicked() override { pressed_ = true; }

 private:
  bool& pressed_;
};

}  // namespace

int main(int argc, char** argv) {
  takeName("screenlock-shield");
  holdSignals();
  const int readyFd = argc > 1 ? readyDescriptor(argv[1]) : -1;
  if (readyFd < 0) fail("usage", "screenlock-shield READY_FD LINE... (READY_FD must be open)");

  char** const end = argv + argc;
  char** const divider = std::find(argv + 2, end, std::string_view("--later"));
  auto laterAt = divider == end ? never : Clock::now() + timeUntilLater;
  Message message({argv + 2, divider});
  bool pressed = false;
  SessionLock lock(message, [&] { return std::make_unique<Presses>(pressed); });
  lock.lock();
  report(readyFd);

  for (Clock::time_point nextPress{};;) {
    pressed = false;
    lock.wait(laterAt);
    if (Clock::now() >= laterAt) {
      laterAt = never;
      message = Message({divider + 1, end});
      lock.pictureChanged();
    }
    if (pressed && Clock::now() >= nextPress) {
      nextPress = Clock::now() + pauseBetweenPresses;
      report(readyFd);
    }
  }
}
