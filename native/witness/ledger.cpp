#include "ledger.h"

#include <algorithm>
#include <utility>

namespace {

constexpr size_t kMaxListedOutputs = 64;

const char* nameOf(Why why) {
  switch (why) {
    case Why::hangup:
      return "hangup";
    case Why::error:
      return "error";
    case Why::malformed:
      return "malformed";
    case Why::unread:
      return "unread";
    case Why::overflow:
      break;
  }
  return "overflow";
}

}  // namespace

void Ledger::held(LockId lock) {
  held_.insert(lock);
  review();
}

void Ledger::asked(LockId lock) {
  held_.erase(lock);
  asked_.insert(lock);
  review();
}

void Ledger::locked(LockId lock, const Drawing& drawing) {
  asked_.erase(lock);
  holder_ = lock;
  decisive_.clear();
  holdersEnd_.reset();
  redrawn(drawing);
}

void Ledger::redrawn(const Drawing& drawing) {
  std::string details = " " + std::to_string(drawing.drawn);
  const size_t listed = std::min(drawing.bareOutputs.size(), kMaxListedOutputs);
  for (size_t i = 0; i < listed; i++) details += " " + std::to_string(drawing.bareOutputs[i]);
  state({"locked", details});
}

void Ledger::unlocking(LockId lock, Micros keptAt) {
  unlocking_.insert(lock);
  decisive_[lock] = keptAt;
}

void Ledger::unlocked(LockId lock) {
  unlocking_.erase(lock);
  const auto unlock = decisive_.extract(lock);
  if (!unlock) return;
  holder_ = 0;
  holdersEnd_.reset();
  requestsEnd_.reset();
  // Stated even if another request is pending, since nothing later would tell of the authentication.
  state({"unlocked", " " + std::to_string(unlock.mapped())}, takeDueCheck());
  review();
}

void Ledger::finished(LockId lock) {
  end(lock, {"revoked", ""}, {"refused", ""});
  review();
}

void Ledger::gone(const std::vector<LockId>& locks, Why why) {
  const Standing standing{"gone", std::string(" ") + nameOf(why)};
  for (LockId lock : locks) end(lock, standing, standing);
  review();
}

void Ledger::input() {
  // The standing follows, so that the last line still says everything.
  if (std::exchange(awaitsInput_, false)) report_("input\n" + line_);
}

void Ledger::answerCheck() {
  if (takeDueCheck()) state(standing_, true);
}

bool Ledger::takeDueCheck() {
  if (!dueCheck_ || !unlocking_.empty()) return false;
  answeredCheck_ = *dueCheck_;
  dueCheck_.reset();
  return true;
}

void Ledger::end(LockId lock, const Standing& ofHolder, const Standing& ofRequest) {
  unlocking_.erase(lock);
  decisive_.erase(lock);
  if (lock == holder_) {
    holder_ = 0;
    holdersEnd_ = ofHolder;
  } else if (held_.erase(lock) || asked_.erase(lock)) {
    requestsEnd_ = ofRequest;
  }
}

void Ledger::review() {
  if (holder_) return;
  if (!asked_.empty()) return state({"asked", ""});
  if (!held_.empty()) return state({"held", ""});
  if (holdersEnd_ || requestsEnd_) state(holdersEnd_ ? *holdersEnd_ : *requestsEnd_);
  holdersEnd_.reset();
  requestsEnd_.reset();
}

void Ledger::state(const Standing& standing, bool evenIfUnchanged) {
  standing_ = standing;
  std::string line = standing.word + " " + std::to_string(answeredCheck_) + standing.details + "\n";
  if (line == line_ && !evenIfUnchanged) return;
  line_ = std::move(line);
  report_(line_);
}
