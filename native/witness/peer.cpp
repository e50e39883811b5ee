#include "peer.h"

#include <linux/sockios.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <algorithm>
#include <cerrno>

#include "wire.h"

namespace {

// The kernel's limit for one message, and libwayland's.
constexpr size_t kMaxDescriptorsPerRead = 253;
constexpr size_t kMaxDescriptorsPerSend = 28;

ssize_t sendWith(int socket, const uint8_t* bytes, size_t size, const Descriptor* descriptors, size_t count) {
  iovec data{const_cast<uint8_t*>(bytes), size};
  alignas(cmsghdr) char control[CMSG_SPACE(kMaxDescriptorsPerSend * sizeof(int))] = {};
  msghdr message{};
  message.msg_iov = &data;
  message.msg_iovlen = 1;
  if (count > 0) {
    message.msg_control = control;
    message.msg_controllen = CMSG_SPACE(count * sizeof(int));
    cmsghdr* header = CMSG_FIRSTHDR(&message);
    header->cmsg_level = SOL_SOCKET;
    header->cmsg_type = SCM_RIGHTS;
    header->cmsg_len = CMSG_LEN(count * sizeof(int));
    for (size_t i = 0; i < count; i++) {
      const int fd = descriptors[i].get();
      memcpy(CMSG_DATA(header) + i * sizeof fd, &fd, sizeof fd);
    }
  }
  return sendmsg(socket, &message, MSG_NOSIGNAL);
}

void takeDescriptors(msghdr& message, std::vector<Descriptor>& taken) {
  for (cmsghdr* header = CMSG_FIRSTHDR(&message); header; header = CMSG_NXTHDR(&message, header)) {
    if (header->cmsg_level != SOL_SOCKET || header->cmsg_type != SCM_RIGHTS) continue;
    for (size_t offset = 0; CMSG_LEN(offset) < header->cmsg_len; offset += sizeof(int)) {
      int fd;
      memcpy(&fd, CMSG_DATA(header) + offset, sizeof fd);
      taken.emplace_back(fd);
    }
  }
}

pid_t writerOf(msghdr& message) {
  ucred writer{};
  for (cmsghdr* header = CMSG_FIRSTHDR(&message); header; header = CMSG_NXTHDR(&message, header)) {
    if (header->cmsg_level != SOL_SOCKET || header->cmsg_type != SCM_CREDENTIALS) continue;
    memcpy(&writer, CMSG_DATA(header), sizeof writer);
  }
  return writer.pid;
}

}  // namespace

Peer::Reading Peer::read(Buffer& bytes, Peer& recipient) {
  iovec data{bytes.end(), wire::kMaxUnparsed - bytes.size()};
  alignas(cmsghdr) char control[CMSG_SPACE(sizeof(ucred)) + CMSG_SPACE(kMaxDescriptorsPerRead * sizeof(int))];
  msghdr message{};
  message.msg_iov = &data;
  message.msg_iovlen = 1;
  message.msg_control = control;
  message.msg_controllen = sizeof control;
  const ssize_t count = recvmsg(fd(), &message, MSG_CMSG_CLOEXEC);
  if (count < 0 && (errno == EAGAIN || errno == EINTR)) return Reading::fine;
  if (count <= 0) return Reading::ended;
  bytes.grow(count);
  lastWriter_ = writerOf(message);
  takeDescriptors(message, recipient.pending_);
  if (!recipient.socket_) recipient.pending_.clear();
  if (message.msg_flags & MSG_CTRUNC) return Reading::lostDescriptors;
  return recipient.pending_.size() > kMaxPendingDescriptors ? Reading::tooManyDescriptors : Reading::fine;
}

void Peer::write(Buffer& bytes) {
  while (socket_ && !isDeaf_ && !bytes.empty()) {
    // We cannot tell which message a descriptor belongs to, so all go ahead, on as few bytes as possible.
    const size_t count = std::min(pending_.size(), kMaxDescriptorsPerSend);
    const size_t size = count < pending_.size() ? 1 : bytes.size();
    const ssize_t sent = sendWith(fd(), bytes.data(), size, pending_.data(), count);
    if (sent >= 0) {
      bytes.consume(sent);
      pending_.erase(pending_.begin(), pending_.begin() + static_cast<std::ptrdiff_t>(count));
    } else if (errno == EAGAIN || errno == EINTR) {
      return;
    } else {
      // The peer's last messages may be an unlock or an error, so they are still read.
      isDeaf_ = true;
      endInput();
    }
  }
  if (socket_ && !isDeaf_) return;
  bytes.clear();
  pending_.clear();
}

bool Peer::isDrained() const {
  int count = 0;
  return ioctl(fd(), SIOCINQ, &count) == 0 && count == 0;
}

size_t Peer::unread() const {
  int count = 0;
  return ioctl(fd(), SIOCOUTQ, &count) == 0 ? count : 0;
}

void Peer::askForWriters() {
  const int on = 1;
  setsockopt(fd(), SOL_SOCKET, SO_PASSCRED, &on, sizeof on);
}

void Peer::endInput() { shutdown(fd(), SHUT_RD); }

void Peer::close() {
  socket_.reset();
  pending_.clear();
}
