#include "client.h"

#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <string_view>

namespace {

constexpr size_t longestMessage = 8 << 20;

Words decode(std::string_view line) {
  Words words(1);
  for (size_t at = 0; at < line.size(); at++) {
    if (line[at] == ' ') {
      words.emplace_back();
    } else if (line[at] == '%' && at + 2 < line.size()) {
      const char digits[] = {line[at + 1], line[at + 2], '\0'};
      words.back() += static_cast<char>(strtol(digits, nullptr, 16));
      at += 2;
    } else {
      words.back() += line[at];
    }
  }
  return words;
}

}  // namespace

void Client::attach(int fd) { fd_ = fd; }

void Client::detach() {
  close(fd_);
  *this = Client();
}

void Client::send(const Words& words) {
  if (!connected()) return;
  for (const std::string& word : words) {
    for (const unsigned char letter : word) {
      if (letter > ' ' && letter != '%') {
        outgoing_ += static_cast<char>(letter);
      } else {
        char escape[4];
        snprintf(escape, sizeof escape, "%%%02X", letter);
        outgoing_ += escape;
      }
    }
    outgoing_ += ' ';
  }
  outgoing_.back() = '\n';
}

void Client::flush() {
  if (!congested()) return;
  const ssize_t sent = ::send(fd_, outgoing_.data(), outgoing_.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
  if (sent > 0) outgoing_.erase(0, sent);
}

bool Client::receive(std::vector<Words>& messages) {
  char chunk[4096];
  ssize_t length;
  while ((length = recv(fd_, chunk, sizeof chunk, MSG_DONTWAIT)) > 0) {
    incoming_.append(chunk, length);
    if (incoming_.size() > longestMessage) return false;
  }
  const bool open = length < 0 && (errno == EAGAIN || errno == EINTR);
  size_t start = 0;
  for (size_t end; (end = incoming_.find('\n', start)) != std::string::npos; start = end + 1) {
    messages.push_back(decode(std::string_view(incoming_).substr(start, end - start)));
  }
  incoming_.erase(0, start);
  return open;
}
