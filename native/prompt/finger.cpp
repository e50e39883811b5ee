#include "finger.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace {

using namespace std::chrono_literals;

// The daemon writes its copies just after it has started the prompt.
constexpr auto timeForCopies = 500ms;
constexpr auto timeForCredentials = 2s;
// fprintd reports a read that a sleep has cancelled as a mismatch, perhaps before the news of that sleep.
constexpr auto timeForSleepNews = 500ms;
// No timeout of pam_fprintd's is shorter than a second, so a read that ends sooner has failed.
constexpr auto shortestRead = 500ms;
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
  if (Clock::now() < dueAt_) return;
  if (stage_ == Stage::accepted) stage_ = Stage::authenticated;
  if (stage_ == Stage::paused) proceed();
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
  readySince_.reset();
  stage_ = Stage::resting;
  dueAt_ = until;
}

void Finger::begin() {
  const bool isFirst = !std::exchange(hasBegun_, true);
  if (!Services(services_).mayTakeFinger()) return rest(isFirst ? Clock::now() + timeForCopies : never);
  attempt_.emplace(services_, Factor::finger);
  stage_ = Stage::reading;
  dueAt_ = never;
}

void Finger::proceed() {
  attempt_->answer("");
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
      // After its instruction the reader only says that it has timed out, and then it is started again.
      if (readySince_) return proceed();
      readySince_ = Clock::now();
      wasEverReady_ = true;
      instruction_ = news.text;
      return proceed();
    case Kind::error:
      complaint_ = news.text;
      stage_ = Stage::paused;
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
  if (readySince_ && now - *readySince_ >= shortestRead) {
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
