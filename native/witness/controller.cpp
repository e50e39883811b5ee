#include "controller.h"

#include <sys/socket.h>

#include <cerrno>
#include <string_view>

namespace {

constexpr size_t kMaxLineLength = 256;

}  // namespace

pollfd Controller::interest() const {
  const bool hasOutput = !restOfStartedLine_.empty() || !newestLine_.empty();
  return {socket_.get(), static_cast<short>(POLLIN | (hasOutput ? POLLOUT : 0)), 0};
}

std::vector<std::string> Controller::read() {
  if (!socket_) return {};
  char bytes[4096];
  const ssize_t count = recv(socket_.get(), bytes, sizeof bytes, 0);
  if (count < 0 && (errno == EAGAIN || errno == EINTR)) return {};
  if (count <= 0) {
    *this = Controller();
    return {};
  }
  std::vector<std::string> lines;
  for (const char letter : std::string_view(bytes, count)) {
    if (letter == '\n') {
      if (partialInput_.size() <= kMaxLineLength) lines.push_back(partialInput_);
      partialInput_.clear();
    } else if (partialInput_.size() <= kMaxLineLength) {
      partialInput_ += letter;
    }
  }
  return lines;
}

void Controller::send(const std::string& line) {
  if (!socket_) return;
  flush();
  newestLine_ = line;
  flush();
}

void Controller::flush() {
  while (!restOfStartedLine_.empty() || !newestLine_.empty()) {
    std::string& text = restOfStartedLine_.empty() ? newestLine_ : restOfStartedLine_;
    const ssize_t sent = ::send(socket_.get(), text.data(), text.size(), MSG_NOSIGNAL);
    if (sent < 0 && (errno == EAGAIN || errno == EINTR)) return;
    // A controller that has left may still have orders waiting, so only reading closes it.
    std::string rest = sent < 0 ? "" : text.substr(sent);
    text.clear();
    restOfStartedLine_ = std::move(rest);
  }
}
