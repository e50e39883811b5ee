// The parent of the lockers, their witnesses and the shield. It outlives the daemon, so that they do too, and
// so that the next daemon can learn what became of them. It decides nothing, but has one reflex for a daemon
// that misses a deadline. It leaves with the compositor.
//
//   screenlock-keeper LISTEN_SOCKET WAYLAND_SOCKET [PID], with the first daemon's connection as descriptor 3.
//     It exits 3, having touched nothing, if a process other than PID listens on WAYLAND_SOCKET.
//   screenlock-keeper --block-term PROGRAM [ARGUMENT]..., which a shell cannot do, becomes the program
#include <fcntl.h>
#include <signal.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "common/process.h"
#include "common/unix-socket.h"
#include "keeper.h"

namespace {

constexpr int firstDaemon = 3;
constexpr int exitOtherCompositor = 3;

// SIGUSR1 and SIGHUP are what people send to lock daemons by name.
Descriptor takeSignals() {
  signal(SIGPIPE, SIG_IGN);
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGCHLD, SIGUSR1, SIGHUP, Family::killSignal}) sigaddset(&signals, number);
  sigprocmask(SIG_BLOCK, &signals, nullptr);
  return Descriptor(signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK));
}

std::string beside(const std::string& program, const char* name) {
  return program.substr(0, program.rfind('/') + 1) + name;
}

// A compositor that restarts at once reuses its socket's name. The next daemon would not know of our runs
// there, and would take their lock for a foreign one. This check cannot tell across PID namespaces, or where
// a launcher keeps the socket open across restarts.
bool leadsToAnother(const Descriptor& compositor, pid_t expected) {
  const pid_t found = listenerPid(compositor);
  return expected > 0 && found > 0 && found != expected;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc > 2 && strcmp(argv[1], "--block-term") == 0) {
    execBlockingTerm(argv + 2);
    perror(argv[2]);
    return 127;
  }
  if (argc != 3 && argc != 4) {
    fputs("screenlock-keeper is started by wayland-screenlock-proxy\n", stderr);
    return 2;
  }
  takeName("screenlock-keeper");
  const std::string socketPath = argv[1];
  const Descriptor signals = takeSignals();
  const Descriptor compositor = connectTo(argv[2]);
  if (!signals || !compositor) return 1;
  if (argc == 4 && leadsToAnother(compositor, atoi(argv[3]))) return exitOtherCompositor;
  // Without this socket a later daemon cannot take over, but the present one is still served.
  unlink(socketPath.c_str());
  const Descriptor listener = listenAt(socketPath);

  const std::string stem = socketPath.substr(0, socketPath.rfind(".sock"));
  Keeper keeper({beside(argv[0], "screenlock-witness"), argv[2], socketPath + '-'}, stem);
  fcntl(firstDaemon, F_SETFD, FD_CLOEXEC);
  keeper.admit(Descriptor(firstDaemon));

  std::vector<pollfd> descriptors;
  for (;;) {
    descriptors = {{compositor.get(), POLLRDHUP, 0}, {listener.get(), POLLIN, 0}, {signals.get(), POLLIN, 0}};
    keeper.addDescriptors(descriptors);
    poll(descriptors.data(), descriptors.size(), keeper.timeoutMs());
    if (descriptors[0].revents) break;
    signalfd_siginfo ignored;
    if (descriptors[2].revents && read(signals.get(), &ignored, sizeof ignored) < 0) continue;
    Descriptor newcomer = descriptors[1].revents ? acceptFrom(listener) : Descriptor();
    if (newcomer) keeper.admit(std::move(newcomer));
    keeper.serve();
  }
  keeper.killAll();
  unlink(socketPath.c_str());
  return 0;
}
