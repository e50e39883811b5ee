// screenlock-waybar NAME PATH INTERFACE STOPPED_LINE
//
// Prints the daemon's GetWaybarLine now and whenever it changes, until nobody reads. It stands in for a Node
// process that would stay for the whole session. It wakes only for the daemon's signals, and to ask again
// for a bus that is missing. STOPPED_LINE is printed while no daemon answers.
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <systemd/sd-bus.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <iterator>
#include <memory>
#include <optional>
#include <string>
#include <utility>

namespace {

constexpr int firstRetryMs = 100;
constexpr int longestRetryMs = 5000;

struct Orders {
  const char* name;
  const char* path;
  const char* interface;
  const char* stoppedLine;
};

using Bus = std::unique_ptr<sd_bus, decltype(&sd_bus_close_unref)>;
using Message = std::unique_ptr<sd_bus_message, decltype(&sd_bus_message_unref)>;

void show(const std::string& line) {
  static std::string shown;
  if (std::exchange(shown, line) == line) return;
  if (puts(line.c_str()) < 0 || fflush(stdout) != 0) std::exit(errno == EPIPE ? 0 : 1);
}

void waitOrLeave(int fd, int events, int timeoutMs) {
  pollfd watched[] = {{STDOUT_FILENO, 0, 0}, {fd, static_cast<short>(events), 0}};
  poll(watched, std::size(watched), timeoutMs);
  if (watched[0].revents) std::exit(0);
}

// Nothing if the daemon is frozen, or died over the question.
std::optional<std::string> ask(sd_bus* bus, const Orders& orders) {
  sd_bus_message* made = nullptr;
  if (sd_bus_message_new_method_call(bus, &made, orders.name, orders.path, orders.interface,
                                     "GetWaybarLine") < 0)
    return orders.stoppedLine;
  const Message call(made, sd_bus_message_unref);
  sd_bus_message_set_auto_start(call.get(), 0);
  sd_bus_message* answer = nullptr;
  const int result = sd_bus_call(bus, call.get(), 0, nullptr, &answer);
  const Message reply(answer, sd_bus_message_unref);
  if (result == -ETIMEDOUT) return std::nullopt;
  const char* line = nullptr;
  return result >= 0 && sd_bus_message_read(reply.get(), "s", &line) > 0 ? line : orders.stoppedLine;
}

int markStale(sd_bus_message* /*signal*/, void* isStale, sd_bus_error* /*error*/) {
  *static_cast<bool*>(isStale) = true;
  return 0;
}

// Returns when the bus is lost, with whether it had answered.
bool follow(const Orders& orders) {
  bool isStale = true;
  sd_bus* opened = nullptr;
  if (sd_bus_open_user(&opened) < 0) return false;
  const Bus owner(opened, sd_bus_close_unref);
  sd_bus* bus = owner.get();
  const std::string newOwner =
      std::string("type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0='") +
      orders.name + "'";
  if (sd_bus_add_match(bus, nullptr, newOwner.c_str(), markStale, &isStale) < 0 ||
      sd_bus_match_signal(bus, nullptr, orders.name, orders.path, orders.interface, "StatusChanged",
                          markStale, &isStale) < 0)
    return false;

  for (;;) {
    const int progress = sd_bus_process(bus, nullptr);
    if (progress < 0) return true;
    if (progress > 0) continue;
    if (!isStale) {
      waitOrLeave(sd_bus_get_fd(bus), sd_bus_get_events(bus), -1);
      continue;
    }
    const std::optional<std::string> line = ask(bus, orders);
    show(line.value_or(orders.stoppedLine));
    isStale = !line;
    if (isStale) waitOrLeave(-1, 0, firstRetryMs);
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 5) {
    fputs("screenlock-waybar is started by screenlockctl waybar\n", stderr);
    return 2;
  }
  const Orders orders{argv[1], argv[2], argv[3], argv[4]};
  // SIGUSR1 is what people send to lock daemons by name.
  for (const int ignored : {SIGPIPE, SIGUSR1}) signal(ignored, SIG_IGN);
  // Node leaves a pipe non-blocking.
  fcntl(STDOUT_FILENO, F_SETFL, fcntl(STDOUT_FILENO, F_GETFL) & ~O_NONBLOCK);
  for (int retryMs = firstRetryMs;; retryMs = std::min(2 * retryMs, longestRetryMs)) {
    if (follow(orders)) retryMs = firstRetryMs;
    show(orders.stoppedLine);
    waitOrLeave(-1, 0, retryMs);
  }
}
