#include "finger.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace {

using namespace std::chrono_literals;

// A daemon that locks as it starts writes its copies only afterwards.
constexpr auto timeForCopies = 500ms;
constexpr auto timeForCredentials = 2s;
// A sleep makes the read fail, even as a mismatch, perhaps before the news of that sleep has come.
constexpr auto timeForSleepNews = 500ms;
// pam_fprintd's least is a second, of which some has passed when it asks for the finger.
constexpr auto shortestTimeout = 500ms;
// A reader may need some seconds after a wake, and fprintd a moment to release it from a killed attempt.
constexpr auto firstPause = 250ms;
// Fedora's stack names the reader also on machines that have none.
constexpr int doublingsForUnknownReader = 5;
// The longest pause lets a confused fprintd exit, which it does after 30 s without a client.
constexpr int mostDoublings = 7;
constexpr int mostNewsAtOnce = 256;

}  // namespace

void Finger::setScreen(Screen screen) {
  if (std::exchange(screen_, screen) != screen && stage_ != Stage::exhausted) restart();
}

void Finger::noteSleep() {
  if (stage_ != Stage::exhausted) restart();
}

void Finger::noteWrongPassword() {
  mismatches_ = 0;
  if (stage_ != Stage::accepted) restart();
}

void Finger::advance() {
  if (isAsleep()) return;
  for (int count = 0; count < mostNewsAtOnce && attempt_ && !isAuthenticated(); count++) {
    const auto news = attempt_->takeNews();
    if (!news) break;
    hear(*news);
  }
  if (stage_ == Stage::unwanted) return begin();
  if (Clock::now() < dueAt_) return;
  if (stage_ == Stage::accepted) stage_ = Stage::authenticated;
  if (stage_ == Stage::releasing) release();
  if (stage_ == Stage::resting) begin();
}

void Finger::restart() {
  if (isAsleep()) return;
  failedStarts_ = 0;
  instruction_.clear();
  complaint_.clear();
  rest(screen_ == Screen::dark ? never : Clock::now());
}

void Finger::rest(Clock::time_point until) {
  attempt_.reset();
  spokeAt_.reset();
  hasTimedOut_ = false;
  stage_ = Stage::resting;
  dueAt_ = until;
}

void Finger::begin() {
  if (!Services(services_).mayTakeFinger()) {
    if (stage_ != Stage::unwanted) dueAt_ = Clock::now() + timeForCopies;
    if (Clock::now() >= dueAt_) dueAt_ = never;
    stage_ = Stage::unwanted;
    return;
  }
  attempt_.emplace(services_, Factor::finger);
  stage_ = Stage::reading;
  dueAt_ = never;
}

// After its instruction the reader only says that it has timed out, and then it is simply started again.
// faillock's notice comes first, and takes the place of the instruction.
void Finger::hearInfo(const std::string& text) {
  const auto before = std::exchange(spokeAt_, Clock::now());
  hasTimedOut_ = before && Clock::now() - *before >= shortestTimeout;
  wasEverReady_ = true;
  if (!before) instruction_ = text;
}

void Finger::release() {
  if (attempt_) attempt_->answer("");
  stage_ = Stage::reading;
  dueAt_ = never;
}

void Finger::hear(const Attempt::News& news) {
  if (stage_ == Stage::accepted) {
    if (news.kind == Kind::broken) stage_ = Stage::authenticated;
    return;
  }
  switch (news.kind) {
    case Kind::info:
      return hearInfo(news.text);
    case Kind::error:
      complaint_ = news.text;
      return;
    case Kind::releasing:
      if (hasTimedOut_) return release();
      stage_ = Stage::releasing;
      dueAt_ = Clock::now() + timeForSleepNews;
      return;
    case Kind::accepted:
      stage_ = Stage::accepted;
      dueAt_ = Clock::now() + timeForCredentials;
      return;
    case Kind::mismatch:
      failedStarts_ = 0;
      if (++mismatches_ < std::strtoul(news.text.c_str(), nullptr, 10)) return rest(Clock::now());
      rest(never);
      stage_ = Stage::exhausted;
      instruction_ = "The fingerprint reader has no tries left. Type the password";
      return;
    default:
      // Even a question gets no refusal, which PAM would count as a failure.
      return tryAgain();
  }
}

void Finger::tryAgain() {
  const auto now = Clock::now();
  if (hasTimedOut_) {
    failedStarts_ = 0;
    complaint_.clear();
    return rest(now);
  }
  instruction_.clear();
  if (failedStarts_ == doublingsForUnknownReader && !wasEverReady_) return rest(never);
  rest(now + firstPause * (1 << failedStarts_));
  failedStarts_ = std::min(failedStarts_ + 1, mostDoublings);
}

void Finger::describe(View& view) const {
  if (!complaint_.empty()) view.messages.push_back({complaint_, true});
  // faillock says the same in both transactions.
  const Remark instruction{instruction_, false};
  if (!instruction_.empty() && std::count(view.messages.begin(), view.messages.end(), instruction) == 0)
    view.messages.push_back(instruction);
}
