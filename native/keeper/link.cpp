#include "link.h"

#include <sys/socket.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>

namespace {

constexpr size_t longestMessage = 8 << 20;

}  // namespace

std::string encodeLine(const Words& words) {
  std::string line;
  for (const std::string& word : words) {
    if (&word != &words.front()) line += ' ';
    for (const unsigned char letter : word) {
      if (letter > ' ' && letter != '%') {
        line += static_cast<char>(letter);
      } else {
        char escape[4];
        snprintf(escape, sizeof escape, "%%%02X", letter);
        line += escape;
      }
    }
  }
  return line + '\n';
}

Words decodeLine(std::string_view line) {
  Words words(1);
  for (size_t at = 0; at < line.size() && line[at] != '\n'; at++) {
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

void Link::send(const Words& words) {
  if (connected()) outgoing_ += encodeLine(words);
}

void Link::flush() {
  if (outgoing_.empty()) return;
  const ssize_t sent = ::send(socket_.get(), outgoing_.data(), outgoing_.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
  if (sent > 0) outgoing_.erase(0, sent);
}

std::vector<Words> Link::receive() {
  std::vector<Words> messages;
  if (!connected()) return messages;
  char chunk[4096];
  ssize_t length = 0;
  while (incoming_.size() <= longestMessage &&
         (length = recv(socket_.get(), chunk, sizeof chunk, MSG_DONTWAIT)) > 0) {
    incoming_.append(chunk, length);
  }
  const bool ended = length == 0 || (length < 0 && errno != EAGAIN && errno != EINTR);
  size_t start = 0;
  for (size_t end; (end = incoming_.find('\n', start)) != std::string::npos; start = end + 1) {
    messages.push_back(decodeLine(std::string_view(incoming_).substr(start, end - start)));
  }
  incoming_.erase(0, start);
  if (ended || incoming_.size() > longestMessage) *this = Link();
  return messages;
}
