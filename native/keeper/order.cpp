#include "order.h"

#include <algorithm>
#include <cstdlib>

namespace {

// NAME LABEL FLAGS
constexpr size_t namingWords = 3;

class Pairs {
 public:
  explicit Pairs(const Words& message) : message_(message) {}

  Words all(const char* key) const {
    Words values;
    for (size_t at = 1; at + 1 < message_.size(); at += 2) {
      if (message_[at] == key) values.push_back(message_[at + 1]);
    }
    return values;
  }

  std::string text(const char* key) const {
    const Words values = all(key);
    return values.empty() ? "" : values.front();
  }

  bool flag(const char* key) const { return text(key) == "true"; }
  long long number(const char* key) const {
    return std::clamp<long long>(atoll(text(key).c_str()), 0, INT_MAX);
  }
  Words words(const char* key) const { return text(key).empty() ? Words() : decodeLine(text(key)); }

 private:
  const Words& message_;
};

Start soundOrEmpty(const Start& start) { return commandIn(start) == start.end() ? Start() : start; }

}  // namespace

Words::const_iterator commandIn(const Start& start) {
  if (start.size() <= namingWords) return start.end();
  const auto divider = std::find(start.begin() + namingWords, start.end(), "--");
  return divider == start.end() ? divider : divider + 1;
}

Order readOrder(const Words& message) {
  const Pairs pairs(message);
  Order order;
  order.session = pairs.text("session");
  order.locksOnSleep = pairs.flag("locksOnSleep");
  order.locksOnInactive = pairs.flag("locksOnInactive");
  order.locksWhileInactive = pairs.flag("locksWhileInactive");
  order.reportsLock = pairs.flag("reportsLock");

  for (const std::string& line : pairs.all("rung")) {
    if (Start rung = soundOrEmpty(decodeLine(line)); !rung.empty()) order.ladder.push_back(std::move(rung));
  }
  order.cover = soundOrEmpty(pairs.words("cover"));
  order.shield = soundOrEmpty(pairs.words("shield"));
  order.allowTakeover = pairs.words("allowTakeover");
  order.endTakeover = pairs.words("endTakeover");

  order.answerMs = pairs.number("answerMs");
  order.pingMs = pairs.number("pingMs");
  order.pongMs = pairs.number("pongMs");
  order.coverMs = pairs.number("coverMs");
  order.clearScreenMs = pairs.number("clearScreenMs");
  order.settleMs = pairs.number("settleMs");
  order.disagreementMs = pairs.number("disagreementMs");
  order.hungMs = pairs.number("hungMs");
  order.youngMs = pairs.number("youngMs");
  order.overdueMs = pairs.number("overdueMs");
  order.firstPauseMs = pairs.number("firstPauseMs");
  order.exposedPauseMs = pairs.number("exposedPauseMs");
  order.longestPauseMs = pairs.number("longestPauseMs");
  order.refusalPauseMs = pairs.number("refusalPauseMs");
  order.refusesAfterDeathMs = pairs.number("refusesAfterDeathMs");
  order.refusesAfterReturnMs = pairs.number("refusesAfterReturnMs");
  order.starts = pairs.number("starts");
  order.deaths = pairs.number("deaths");
  return order;
}

Want readWant(const Words& message) {
  const Pairs pairs(message);
  Want want;
  want.reason = pairs.text("reason");
  want.isResting = pairs.flag("isResting");
  want.run = pairs.text("run");
  want.isUnseen = pairs.flag("isUnseen");
  want.wasLocked = pairs.flag("wasLocked");
  want.isClaimed = pairs.flag("isClaimed");
  want.recheck = pairs.flag("recheck");
  want.isSleepReleased = pairs.flag("isSleepReleased");
  return want;
}
