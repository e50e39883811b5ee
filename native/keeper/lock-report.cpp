#include "lock-report.h"

#include <cstring>

#include "common/unix-socket.h"

namespace {

constexpr char notifierInterface[] = "hyprland_lock_notifier_v1";
constexpr size_t headerSize = 8;

enum Object : uint32_t { display = 1, registry, notifier, notification, callback };
enum Request : uint32_t {
  displaySync = 0,
  displayGetRegistry = 1,
  registryBind = 0,
  notifierGetNotification = 1
};
enum Event : uint32_t { registryGlobal = 0, notificationLocked = 0 };

uint32_t wordAt(std::string_view bytes, size_t index) {
  uint32_t word;
  memcpy(&word, bytes.data() + index * sizeof word, sizeof word);
  return word;
}

}  // namespace

void LockReport::watch(const std::string& compositorSocket) {
  if (socket_) return;
  socket_ = connectTo(compositorSocket);
  if (socket_) request(display, displayGetRegistry, {registry});
}

// These few requests always fit the socket.
void LockReport::request(uint32_t object, uint32_t opcode, std::vector<uint32_t> arguments) {
  const uint32_t size = headerSize + arguments.size() * sizeof(uint32_t);
  arguments.insert(arguments.begin(), {object, size << 16 | opcode});
  send(socket_.get(), arguments.data(), size, MSG_NOSIGNAL);
}

void LockReport::update() {
  if (!socket_) return;
  char chunk[4096];
  const ssize_t length = recv(socket_.get(), chunk, sizeof chunk, 0);
  if (length < 0 && (errno == EAGAIN || errno == EINTR)) return;
  bool isSound = length > 0;
  if (isSound) incoming_.append(chunk, length);
  while (isSound && incoming_.size() >= headerSize) {
    const size_t size = wordAt(incoming_, 1) >> 16;
    isSound = size >= headerSize;
    if (!isSound || size > incoming_.size()) break;
    onEvent(wordAt(incoming_, 0), wordAt(incoming_, 1) & 0xffff,
            std::string_view(incoming_).substr(headerSize, size - headerSize));
    incoming_.erase(0, size);
  }
  if (!isSound) *this = LockReport();
}

void LockReport::onEvent(uint32_t object, uint32_t opcode, std::string_view arguments) {
  if (object == notification) {
    isLocked_ = opcode == notificationLocked;
    changedAt_ = nowMs();
  }
  // A lock that is already up is reported within a round trip.
  if (object == callback) isKnown_ = true;
  // NAME, and the interface as its length and its letters.
  const std::string_view wanted(notifierInterface, sizeof notifierInterface);
  const bool isNotifier = object == registry && opcode == registryGlobal &&
                          arguments.size() > 2 * sizeof(uint32_t) &&
                          arguments.substr(2 * sizeof(uint32_t), wanted.size()) == wanted;
  if (!isNotifier || std::exchange(isBound_, true)) return;
  std::vector<uint32_t> bind = {wordAt(arguments, 0), sizeof notifierInterface};
  bind.resize(bind.size() + (wanted.size() + 3) / sizeof(uint32_t));
  memcpy(&bind[2], wanted.data(), wanted.size());
  bind.insert(bind.end(), {1, notifier});
  request(registry, registryBind, bind);
  request(notifier, notifierGetNotification, {notification});
  request(display, displaySync, {callback});
}
