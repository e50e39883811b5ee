#pragma once

#include <optional>
#include <string>

#include "common/descriptor.h"
#include "packets.h"
#include "service.h"

// The prompt's hold on one checker, which is killed with it.
class Attempt {
 public:
  struct News {
    Kind kind;
    std::string text;
  };

  explicit Attempt(const char* services, Factor factor = Factor::password);
  Attempt(const Attempt&) = delete;
  ~Attempt();

  int fd() const { return socket_.get(); }
  // Never blocks. A checker that could not start, has ended or talks nonsense is `broken`.
  std::optional<News> takeNews();

  void answer(std::string_view text);
  // Refuses the open question, if any, and all later ones.
  void cancel();
  // Refuses its questions, and spares it until the prompt ends. It runs on while the result stays open.
  Descriptor abandon();
  int answers() const { return answers_; }
  // An empty answer is no guess.
  bool hasGuessed() const { return hasGuessed_; }
  bool isCancelled() const { return isCancelled_; }

 private:
  Descriptor socket_;
  // Empty if there is none to kill.
  Descriptor process_;
  int startError_ = 0;
  int answers_ = 0;
  bool hasGuessed_ = false;
  bool isCancelled_ = false;
};
