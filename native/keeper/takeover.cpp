#include "takeover.h"

#include <signal.h>
#include <sys/wait.h>

#include "launch.h"

Takeover::Answer Takeover::allow() {
  if (order_.allowTakeover.empty()) return Answer::allowed;
  if (isBusy()) return Answer::pending;
  if (answer_ == Answer::unusable && clock_.hasPassed(startedAt_ + order_.hungMs)) spend();
  if (answer_ != Answer::pending) return answer_;
  isTouched_ = true;
  if (!start(order_.allowTakeover)) answer_ = Answer::unusable;
  clock_.wakeAt(startedAt_ + order_.hungMs);
  return answer_;
}

void Takeover::spend() { answer_ = Answer::pending; }

void Takeover::inherit(Ms moment) {
  if (isTouched_ || isBusy()) return;
  isTouched_ = true;
  startedAt_ = moment;
}

void Takeover::end() {
  if (isBusy() || !std::exchange(isTouched_, false)) return;
  spend();
  start(order_.endTakeover);
}

void Takeover::onChildStatus(pid_t pid, int status) {
  if (pid != pid_ || WIFSTOPPED(status)) return;
  pid_ = 0;
  if (isTouched_) answer_ = status == 0 ? Answer::allowed : Answer::unusable;
}

bool Takeover::isBusy() {
  if (pid_ > 0 && clock_.hasPassed(startedAt_ + order_.hungMs)) kill(pid_, SIGKILL);
  return pid_ > 0;
}

bool Takeover::start(const Words& command) {
  startedAt_ = nowMs();
  if (command.empty() || spawnProgram({command}, pid_) != 0) pid_ = 0;
  return pid_ > 0;
}
