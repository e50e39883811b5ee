// screenlock-prompt READY_FD PAM_SERVICES NOTICE [--background=B] [--clock=FORMAT] [RECOVERY_LINE]...
//
// Locks the session of $WAYLAND_DISPLAY until PAM authenticates the user who runs it. See docs/prompt.md.
//
//   PAM_SERVICES   names with / between them; each try uses the first that has a file, or else the last.
//                  service.h describes its further lines
//   NOTICE         one line for the foot of the screen, or empty. With --parked in its place, it only
//                  connects and waits for one packet on READY_FD: `ask NOTICE`, or `yield NOTICE`, with which
//                  it counts a lock that the compositor reports as a refusal
//   B, FORMAT      prompt_background, with an absolute path, and prompt_clock
//   RECOVERY_LINE  shown when PAM seems broken, or after many failures; an indented one is a command to type
//   READY_FD       gets one byte when the lock is confirmed and drawn, and no more. A parked prompt then
//                  reads the state of the screen there: `lit`, `dark` or `asleep`
//   SIGUSR1        unlocks, as soon as the lock is confirmed; any other end leaves the session locked
//   exit 0         unlocked, and the compositor has acknowledged it
//   exit 2         the compositor refused the lock, and nothing else
//   exit 1         any other failure, with a line on stderr
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <string_view>
#include <utility>

#include "checker.h"
#include "common/process.h"
#include "dialogue.h"
#include "finger.h"
#include "keyboard.h"
#include "lock-client/session-lock.h"
#include "looks.h"
#include "secrecy.h"

namespace {

// libwayland keeps its last 4 KiB of events, keys among them, in a ring that only new events overwrite.
// Each round trip brings 24 bytes. This many requests also fit its buffer for sending.
constexpr int roundTripsThatFillRing = 256;
constexpr const char* promptName = "screenlock-prompt";
// `pkill -USR1 screenlock-prom` must not find it, and nobody must take it for a locker.
constexpr const char* parkedName = "screenlock-park";

// Gives the notice.
std::string awaitOrder(SessionLock& lock, int orderFd) {
  lock.park(orderFd);
  char packet[4096];
  const ssize_t length = read(orderFd, packet, sizeof packet);
  if (length <= 0) fail("got no order", "its parent is gone");
  takeName(promptName);
  const std::string_view order(packet, length);
  if (order.rfind("yield", 0) == 0 && lock.isReportedLocked()) std::exit(exitRefused);
  const size_t space = order.find(' ');
  return space == std::string_view::npos ? "" : std::string(order.substr(space + 1));
}

// Closes the descriptor at its end. Without news the screen counts as lit, so that nothing waits for it.
void followScreen(Descriptor& news, Dialogue& dialogue, Finger& finger) {
  char packet[16];
  for (ssize_t length; news && (length = read(news.get(), packet, sizeof packet)) >= 0;) {
    const std::string_view state(packet, length);
    if (state.empty()) news.reset();
    if (state == "asleep") dialogue.noteSleep();
    dialogue.setDark(state == "dark" || state == "asleep");
    finger.setScreen(state == "asleep" ? Finger::Screen::asleep
                     : state == "dark" ? Finger::Screen::dark
                                       : Finger::Screen::lit);
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (const std::string_view name = argc == 2 ? argv[0] : "";
      name == checkerName || name == fingerCheckerName) {
    keepSecrets();
    runChecker(argv[1], name == checkerName ? Factor::password : Factor::finger);
  }
  holdSignals();
  const bool isParked = argc >= 4 && argv[3] == std::string_view("--parked");
  takeName(isParked ? parkedName : promptName);
  keepSecrets();
  const int readyFd = argc >= 4 && *argv[2] ? readyDescriptor(argv[1]) : -1;
  if (readyFd < 0)
    fail("usage",
         "screenlock-prompt READY_FD PAM_SERVICES NOTICE [RECOVERY_LINE]... (READY_FD must be open)");

  // It would log every key.
  unsetenv("WAYLAND_DEBUG");
  // Static, so that every exit wipes what was typed.
  static Dialogue dialogue(argv[2]);
  Keyboards keyboards(dialogue);
  Looks looks(argv[0], {argv + 4, argv + argc});
  SessionLock lock(looks, [&] { return keyboards.add(); });
  looks.setNotice(isParked ? awaitOrder(lock, readyFd) : argv[3]);
  lock.lock();
  report(readyFd);

  Descriptor screenNews(isParked ? readyFd : -1);
  Finger finger(argv[2]);
  for (;;) {
    followScreen(screenNews, dialogue, finger);
    keyboards.advance();
    dialogue.advance();
    if (dialogue.takeSleep()) finger.noteSleep();
    if (dialogue.takeFailedGuess()) finger.noteWrongPassword();
    finger.advance();
    if (dialogue.isAuthenticated() || finger.isAuthenticated()) lock.unlock();
    if (dialogue.takeEndOfEntry()) {
      lock.roundTrips(roundTripsThatFillRing);
      continue;
    }

    View view = dialogue.view();
    finger.describe(view);
    view.lights = keyboards.lights();
    if (looks.advance(std::move(view), lock.isShown())) lock.pictureChanged();
    // A keymap or the compose table may have made it grow.
    lockHeap();
    // Drawing may start a painter, so it comes before the list of what to wait for.
    lock.draw();
    std::vector<int> fds = looks.fds();
    fds.insert(fds.end(), {dialogue.fd(), finger.fd(), screenNews.get()});
    lock.wait(std::min({dialogue.deadline(), keyboards.deadline(), finger.deadline(), looks.deadline()}),
              fds);
  }
}
