// screenlock-witness COMPOSITOR_SOCKET
//
// Relays the Wayland connections of one run of a locker, and reads the state of the lock from them.
// Descriptor 3 is a listening Wayland socket and descriptor 4 a listening control socket, both non-blocking.
// Peers may already wait in their backlogs, with data written.
//
// Key events pass through it. So it links only the C and C++ runtimes, is not dumpable, wipes each byte once
// that is sent or dropped, and reports no payload. It blocks on no peer, and does not wake when idle. It
// outlives its controller, and exits with 0 when its own connection to the compositor ends. Once a controller
// has hung up, any event from the compositor resumes it if it has been stopped.
//
// There is one controller at a time, and a newcomer replaces it. It gets the whole standing as one line, when
// it connects and at each change. If it does not read, only the newest line is kept. CHECK is the number of
// the last `check` answered, at first 0.
//   idle CHECK         nobody has asked for the lock
//   held CHECK         a `lock` request is held back
//   asked CHECK        a request goes to the compositor. The line is written first
//   locked CHECK DRAWN [NAME]...
//                      the `locked` event came. The line is written before the client gets the event. DRAWN
//                      present outputs have a buffer committed on a surface of this lock, and the NAMEs are
//                      the global names of those that lack one, 64 at most
//   refused CHECK      `finished` came before `locked`
//   revoked CHECK      `finished` came after `locked`
//   unlocked CHECK AT  `unlock_and_destroy` came after `locked`, and then the compositor's `delete_id`. AT is
//                      a time at which the client had not sent that request yet, in microseconds of
//                      CLOCK_MONOTONIC: the last at which its socket was seen to be empty, or 0. Every event,
//                      request and order renews it. After the order `unlock`, it is when that was obeyed
//   gone CHECK WHY     a connection that asked or was held ended in any other way, or destroyed its lock
//                        hangup     the client closed, gave up or died
//                        error      the compositor sent an error or closed
//                        malformed  a bad stream
//                        overflow   a limit was passed, or the client stopped reading
//                        unread     the holder left its input unread
// No standing is final, since a script may start another locker. The latest to get `locked` is the holder.
// While there is one, others that ask, are refused or leave change nothing. Without one, a refusal or an end
// is reported once no other request is pending; if a holder was lost meanwhile, its end is the one reported.
// An unlock is reported at once, unless another lock got `locked` while it was under way.
//
// Orders are lines of up to 256 bytes; unknown ones are ignored. Each pass obeys them before it reads
// clients.
//   hold      Holds back any `lock` request, and all that its client sent after it. If that client hangs up,
//             its request is never forwarded.
//   release   Makes a round trip with the compositor, then stops holding. A `hold` meanwhile wins.
//   check N   Restates the standing with CHECK = N, but not while an unlock awaits its acknowledgement. Of
//             several checks that wait, the last is answered.
//   unlock    Sends `unlock_and_destroy` for the holder, and `finished` to its client. The client's
//             connection stays valid: it gets the `delete_id` when it destroys the lock, and that request is
//             swallowed.
//   linger MS Some compositors abort, or show the desktop, if they lose a lock's client too soon. So when a
//             client ends or is dropped without unlocking, the compositor's side stays open until MS after
//             `locked`. While the request is unanswered, MS counts from the client's end. `finished` ends
//             the wait. Meanwhile events are discarded, the standing stays as it was, and `unlock` works.
//             MS is 0 at first, and 60000 at most.
//   await-input
//             At the next key, touch or use of the pointer, sends the line `input` and the standing. Once.
//   never-blocks
//             The locker checks passwords in another thread or process, so it has no reason to stop reading.
//   dismiss   Accepts the backlog, closes both listeners and the controller, and stops holding. Exits with 0
//             when the last connection has left.
//
// Whole messages pass unchanged, and descriptors no later than their message. After a client's hang-up, what
// it wrote is still read, and the compositor's side stays open until an unlock is acknowledged. That side is
// closed before `gone` is reported. An `unlock_and_destroy` for a lock that is not locked is never forwarded:
// its client is dropped, as is one that sends a bad stream or passes a limit. A compositor that does not read
// holds the client back. An unlock that no `wl_display.sync` follows at once gets one of ours, unseen by the
// client, since a compositor may keep its acknowledgement back until it has something else to say.
//
// A dead locker's child may keep its socket open. So while a connection has a lock or a request, we follow
// the process that last wrote on it. When that ends, the client gets an event of ours: the newest `configure`
// of its lock surfaces again, whose second `ack_configure` is swallowed, or else a `global_remove` of an
// unused name. Whoever writes next is followed in turn. Until then, events that stay unread for 2 s count as
// a hang-up.
//
// A client whose last writer lives may take any time to read, until it holds the screen and gets input. If it
// then reads nothing for 4.5 s, and is stopped, or asleep after `never-blocks`, it is dropped at the next
// pause in the input. Any other may be waiting for PAM, and gets 100 s.
#include <sys/prctl.h>
#include <sys/resource.h>

#include <csignal>
#include <cstdio>

#include "common/process.h"
#include "common/unix-socket.h"
#include "witness.h"

namespace {

constexpr int kDisplayListener = 3;
constexpr int kControlListener = 4;

bool isListening(int fd) {
  int listens = 0;
  socklen_t size = sizeof listens;
  return getsockopt(fd, SOL_SOCKET, SO_ACCEPTCONN, &listens, &size) == 0 && listens;
}

void raiseDescriptorLimit() {
  rlimit limit;
  if (getrlimit(RLIMIT_NOFILE, &limit) < 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

}  // namespace

int main(int argc, char** argv) {
  if (prctl(PR_SET_DUMPABLE, 0) < 0) {
    perror("screenlock-witness: cannot hide its memory");
    return 1;
  }
  if (argc != 2 || !isListening(kDisplayListener) || !isListening(kControlListener)) {
    fputs("usage: screenlock-witness COMPOSITOR_SOCKET, with listening sockets as descriptors 3 and 4\n",
          stderr);
    return 2;
  }
  takeName("screenlock-witness");
  for (const int ignored : {SIGPIPE, SIGHUP, SIGUSR1, SIGUSR2}) signal(ignored, SIG_IGN);
  raiseDescriptorLimit();
  Descriptor compositor = connectTo(argv[1]);
  if (!compositor) {
    perror("screenlock-witness: cannot reach the compositor");
    return 1;
  }
  Witness(argv[1], std::move(compositor), Descriptor(kDisplayListener), Descriptor(kControlListener)).run();
  return 0;
}
