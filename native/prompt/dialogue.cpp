#include "dialogue.h"

#include <sys/random.h>

#include <algorithm>
#include <utility>

namespace {

using namespace std::chrono_literals;

// Half a password, or a first factor that has passed, must not wait for whoever comes by.
constexpr auto timeUntilForgotten = 60s;
constexpr auto timeUntilOverdue = 10s;
constexpr auto timeForCredentials = 2s;
// The news that the screen is lit may overtake the key that lit it.
constexpr auto timeToWake = 1s;
// The two clocks that tell of a sleep are read one after the other, so they may differ a little without one.
constexpr auto shortestSleep = 500ms;
// A few typos are no reason to offer a way round the password.
constexpr int failuresUntilRecovery = 10;
constexpr size_t mostMessages = 4;
constexpr size_t mostAbandoned = 64;
// Keys and signals get their turn beside a module that never stops talking.
constexpr int mostNewsAtOnce = 256;

}  // namespace

void Dialogue::type(std::string_view text, uint32_t timeMs) {
  noteKey();
  if (text.empty()) return;
  markKey();
  const WakingKeys::Gap gap(timeMs - std::exchange(lastKeyAtMs_, timeMs));
  if (entry_.empty())
    wakingKeys_.begin(isWaking(), text == " ");
  else
    wakingKeys_.add(entry_.text().substr(0, text.size()) == text, gap, entry_.text().size());
  if (spoiled_ != Spoiled::no || entry_.append(text)) return;
  dropEntry();
  spoiled_ = Spoiled::tooLong;
}

void Dialogue::erase() {
  noteKey();
  markKey();
  // Backspace means the last character that the owner knows of.
  entry_.eraseFirst(strayBytes());
  wakingKeys_ = {};
  entry_.eraseLastCharacter();
  if (entry_.empty() && spoiled_ != Spoiled::byVisibleQuestion) dropEntry();
}

void Dialogue::clear() {
  noteKey();
  dropEntry();
}

void Dialogue::escape() {
  clear();
  queued_.wipe();
  if (isAsking()) {
    cancel();
  } else if (stage_ == Stage::overdue) {
    // Any sooner, Escape would be a way to guess without PAM's delay.
    giveUp();
  }
}

void Dialogue::submit(bool takesSpaces) {
  noteKey();
  const bool isSpaces = !entry_.empty() && entry_.text().find_first_not_of(' ') == std::string_view::npos;
  if (!(isSpaces && takesSpaces)) entry_.eraseFirst(strayBytes());
  if (spoiled_ == Spoiled::tooLong) {
    outcome_ = {"That was too long, and was not tried", true};
  } else if (isAsking()) {
    // Return, pressed again and again to wake the screen, must not use up faillock's tries.
    const bool isBarePassword = stage_ == Stage::askingHidden && !attempt_->hasGuessed() && messages_.empty();
    if (isSpaces && entry_.empty())
      outcome_ = {"Spaces alone need Shift+Return", true};
    else if ((isBarePassword || isWaking()) && entry_.empty())
      outcome_ = {"Type the password first", true};
    else if (spoiled_ == Spoiled::no)
      answerWith(entry_);
  } else {
    if (!entry_.empty()) queued_.takeFrom(entry_);
    if (stage_ == Stage::resting) begin();
  }
  dropEntry();
}

void Dialogue::noteKey() {
  // The key that wakes the machine may be handled before the deadline is.
  forgetIfDue();
  outcome_ = {};
  forgetAt_ = Clock::now() + timeUntilForgotten;
}

size_t Dialogue::strayBytes() const { return wakingKeys_.strayBytes(entry_.text().size()); }

void Dialogue::markKey() {
  const unsigned last = keyMark_;
  if (getrandom(&keyMark_, sizeof keyMark_, GRND_NONBLOCK) < 0) keyMark_ = ~last;
}

void Dialogue::setDark(bool isDark) {
  // The key that lit the screen last time must not make the next such key look like typing.
  if (isDark && !entry_.empty() && strayBytes() == entry_.text().size()) dropEntry();
  if (isDark) wakingUntil_ = never;
  if (!isDark && wakingUntil_ == never) wakingUntil_ = Clock::now() + timeToWake;
}

bool Dialogue::hasForgotten() {
  forgetIfDue();
  return forgetAt_ == never;
}

void Dialogue::forget() {
  forgetAt_ = never;
  dropEntry();
  queued_.wipe();
  opening_.wipe();
  if (isAsking()) cancel();
  // Such as the minutes that faillock has left, which are no longer true.
  if (stage_ == Stage::resting) messages_.clear();
}

void Dialogue::forgetIfDue() {
  const auto asleep = timeAsleep();
  const bool hasSlept = asleep - std::exchange(lastTimeAsleep_, asleep) >= shortestSleep;
  if (Clock::now() >= forgetAt_) forget();
  if (!hasSlept) return;
  hasSlept_ = true;
  wakingUntil_ = std::max(wakingUntil_, Clock::now() + timeToWake);
  noteSleep();
}

void Dialogue::noteSleep() {
  forget();
  if (attempt_ && !attempt_->isCancelled()) cancel();
}

void Dialogue::dropEntry() {
  entry_.wipe();
  wakingKeys_ = {};
  spoiled_ = Spoiled::no;
  entryEnded_ = true;
}

bool Dialogue::takeEndOfEntry() { return std::exchange(entryEnded_, false); }

void Dialogue::enter(Stage stage) {
  stage_ = stage;
  stageEndsAt_.reset();
  if (stage == Stage::checking) stageEndsAt_ = AwakeClock::now() + timeUntilOverdue;
  if (stage == Stage::accepted) stageEndsAt_ = AwakeClock::now() + timeForCredentials;
  // What was typed or submitted ahead keeps the deadline of its last key.
  if (isAsking() && entry_.empty() && opening_.empty()) forgetAt_ = Clock::now() + timeUntilForgotten;
}

// With nothing typed, this answers nothing: a fingerprint gets its chance, and waking the screen costs no
// try.
void Dialogue::begin() {
  opening_.takeFrom(queued_);
  messages_.clear();
  outcome_ = {};
  wasRefused_ = false;
  attempt_ = std::make_unique<Attempt>(services_);
  enter(Stage::checking);
}

void Dialogue::answerWith(Secret& secret) {
  attempt_->answer(secret.text());
  secret.wipe();
  enter(Stage::checking);
}

// Once something was guessed the stack must run to its end, or a wrong guess would go uncounted.
void Dialogue::cancel() {
  if (!attempt_->hasGuessed()) return end({});
  if (stage_ == Stage::accepted) return end({"Cancelled", true});
  attempt_->cancel();
  messages_.clear();
  enter(Stage::checking);
}

// For the same reason. The stack may only be waiting for a fingerprint, after a wrong password.
void Dialogue::giveUp() {
  if (attempt_->hasGuessed()) abandoned_.push_back(attempt_->abandon());
  if (abandoned_.size() > mostAbandoned) abandoned_.erase(abandoned_.begin());
  failures_ = failuresUntilRecovery;
  end({"The check was given up", true});
}

void Dialogue::end(Remark outcome) {
  // What was meant for a question must not become the start of a password.
  if (isAsking()) dropEntry();
  if (attempt_->hasGuessed()) guessFailed_ = true;
  attempt_.reset();
  opening_.wipe();
  if (outcome.isError) failures_ = std::min(failures_ + 1, failuresUntilRecovery);
  outcome_ = std::move(outcome);
  enter(Stage::resting);
  if (!queued_.empty()) begin();
}

void Dialogue::hear(const Attempt::News& news) {
  if (stage_ == Stage::accepted) {
    if (news.kind == Kind::broken) enter(Stage::authenticated);
    return;
  }
  if (attempt_->isCancelled()) {
    // The refusal is already waiting for a question. A stack may say yes without the answer.
    if (news.kind == Kind::hiddenQuestion || news.kind == Kind::visibleQuestion) return;
    if (news.kind == Kind::accepted || news.kind == Kind::denied || news.kind == Kind::broken)
      return end({"Cancelled", true});
  }
  switch (news.kind) {
    case Kind::hiddenQuestion:
      if (!opening_.empty()) return answerWith(opening_);
      if (!queued_.empty()) return answerWith(queued_);
      question_ = news.text;
      return enter(Stage::askingHidden);
    case Kind::visibleQuestion: {
      // What was typed unseen is neither shown nor given to a module that may log it.
      const bool wasTyping = !entry_.empty() || spoiled_ != Spoiled::no;
      dropEntry();
      if (wasTyping) spoiled_ = Spoiled::byVisibleQuestion;
      queued_.wipe();
      question_ = news.text;
      return enter(Stage::askingVisible);
    }
    case Kind::info:
    case Kind::error:
      if (messages_.size() == mostMessages) messages_.erase(messages_.begin());
      return messages_.push_back({news.text, news.kind == Kind::error});
    case Kind::delaying:
      if (isAsking()) dropEntry();
      return enter(Stage::checking);
    case Kind::accepted:
      if (isAsking()) dropEntry();
      return enter(Stage::accepted);
    default:
      if (news.kind != Kind::denied) {
        failures_ = failuresUntilRecovery;
        return end({"Cannot check: " + news.text, true});
      }
      // A stack that refuses before it asks anything will refuse the right password too.
      if (attempt_->answers() == 0 && messages_.empty()) failures_ += failuresUntilRecovery / 3;
      wasRefused_ = true;
      return end(
          {attempt_->answers() == 1 && attempt_->hasGuessed() ? "Wrong password" : "Not accepted", true});
  }
}

Clock::time_point Dialogue::deadline() const {
  return stageEndsAt_ ? std::min(Clock::now() + (*stageEndsAt_ - AwakeClock::now()), forgetAt_) : forgetAt_;
}

void Dialogue::advance() {
  forgetIfDue();
  for (int count = 0; count < mostNewsAtOnce && attempt_ && !isAuthenticated(); count++) {
    const auto news = attempt_->takeNews();
    if (!news) break;
    hear(*news);
  }
  if (stageEndsAt_ && AwakeClock::now() >= *stageEndsAt_)
    enter(stage_ == Stage::accepted ? Stage::authenticated : Stage::overdue);
}

View Dialogue::view() const {
  View view;
  if (stage_ == Stage::askingVisible && !entry_.empty()) {
    view.field = View::Field::visible;
    view.visibleEntry = entry_.text();
  } else if (entry_.text().size() > strayBytes() || spoiled_ == Spoiled::tooLong) {
    view.field = View::Field::hidden;
    view.keyMark = keyMark_;
  } else if (attempt_ && !isAsking()) {
    view.field = View::Field::checking;
  }
  if (isAsking()) view.question = question_;

  if (spoiled_ == Spoiled::tooLong) {
    view.status = {"Longer than " + std::to_string(Secret::capacity) + " bytes. Press Escape", true};
  } else if (spoiled_ == Spoiled::byVisibleQuestion) {
    view.status = {"Press Return, then type the answer"};
  } else if (stage_ == Stage::overdue) {
    view.status = {"Still checking. Escape gives up"};
  } else if (attempt_ && attempt_->isCancelled()) {
    view.status = {"Cancelling"};
  } else if (!outcome_.text.empty()) {
    view.status = outcome_;
  } else if (isAsking()) {
    view.status = {"Return answers, Escape cancels"};
  }
  view.messages = messages_;
  view.wasRefused = wasRefused_;
  view.isDark = wakingUntil_ == never;
  view.showsRecovery = failures_ == failuresUntilRecovery;
  return view;
}
