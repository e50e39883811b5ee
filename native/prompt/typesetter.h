#pragma once

#include <deque>
#include <map>

#include "brush.h"
#include "lock-client/program.h"
#include "painter.h"

// The system's font: asks the painter for each text once, and keeps the answers while they are in use.
class Typesetter {
 public:
  explicit Typesetter(const std::string& program) : painter_({program, "text"}) {}

  // -1 if there is no font to be had.
  int fd() const { return painter_.fd(); }
  // Null until the painter has answered. The masks last until `forgetUnused`.
  const std::vector<Mask>* masksOf(const Style& style, const std::string& text);
  // When the oldest open question was asked, or `never`.
  Clock::time_point waitsSince() const { return open_.empty() ? never : open_.front().askedAt; }

  // Takes the painter's answers. Returns whether it has given the last of them, or has ended.
  bool advance();
  // Forgets the texts that nobody has asked for since the last time.
  void forgetUnused();

 private:
  struct Setting {
    // Mapped, and so no part of the heap, which is locked in memory.
    std::shared_ptr<void> pixels;
    std::vector<Mask> masks;
    bool isUsed = true;
  };
  struct Question {
    std::string bytes;
    Clock::time_point askedAt;
  };

  static std::optional<Setting> settingIn(const Parcel& answer);

  Painter painter_;
  // By their questions.
  std::map<std::string, Setting> settings_;
  std::deque<Question> open_;
};
