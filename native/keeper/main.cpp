// The parent of the lockers and the shield. It outlives the daemon, so that they do too, and so that the
// next daemon can learn how they ended. It decides nothing, and leaves with the compositor.
//
//   screenlock-keeper LISTEN_SOCKET WAYLAND_SOCKET, with the first daemon's connection as descriptor 3
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "keeper.h"

namespace {

constexpr int firstDaemon = 3;

int openSocket(const char* path, int (*join)(int, const sockaddr*, socklen_t)) {
  sockaddr_un address{};
  address.sun_family = AF_UNIX;
  if (strlen(path) >= sizeof address.sun_path) return -1;
  strcpy(address.sun_path, path);
  const int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  if (fd >= 0 && join(fd, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0) return fd;
  close(fd);
  return -1;
}

// Besides SIGCHLD, these are the signals that people send to lock daemons by name.
int takeSignals() {
  signal(SIGPIPE, SIG_IGN);
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGCHLD, SIGUSR1, SIGHUP}) sigaddset(&signals, number);
  sigprocmask(SIG_BLOCK, &signals, nullptr);
  return signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) {
    fputs("screenlock-keeper is started by wayland-screenlock-proxy\n", stderr);
    return 2;
  }
  const int signals = takeSignals();
  const int compositor = openSocket(argv[2], connect);
  if (signals < 0 || compositor < 0 || prctl(PR_SET_CHILD_SUBREAPER, 1) < 0) return 1;
  // Without this socket a later daemon cannot take over, but the present one is still served.
  unlink(argv[1]);
  const int listener = openSocket(argv[1], bind);
  listen(listener, 4);

  Keeper keeper;
  fcntl(firstDaemon, F_SETFD, FD_CLOEXEC);
  keeper.admit(firstDaemon);

  std::vector<pollfd> descriptors;
  for (;;) {
    descriptors = {{compositor, POLLRDHUP, 0}, {listener, POLLIN, 0}, {signals, POLLIN, 0}};
    keeper.addDescriptors(descriptors);
    poll(descriptors.data(), descriptors.size(), keeper.timeoutMs());
    if (descriptors[0].revents) break;
    signalfd_siginfo ignored;
    if (descriptors[2].revents && read(signals, &ignored, sizeof ignored) < 0) continue;
    const int newcomer = descriptors[1].revents ? accept4(listener, nullptr, nullptr, SOCK_CLOEXEC) : -1;
    if (newcomer >= 0) keeper.admit(newcomer);
    keeper.serve();
  }
  keeper.killAll();
  unlink(argv[1]);
  return 0;
}
