#include "run.h"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>

namespace {

// A complaint about an option comes before a page of usage, and a crash comes last.
constexpr size_t keptHead = 512;
constexpr size_t keptTail = 2048;
// A process that is stuck in the kernel must not hold up the next run for ever.
constexpr Ms dyingMs = 2000;
constexpr Ms evictionMs = 500;
constexpr size_t longestBacklog = 1 << 20;
constexpr int exitRefused = 2;

// Returns the end for the child.
Descriptor openPipe(Descriptor& ours) {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) < 0) return {};
  fcntl(ends[0], F_SETFL, O_NONBLOCK);
  ours = Descriptor(ends[0]);
  return Descriptor(ends[1]);
}

}  // namespace

Run::Run(Words identity, const Site& site, Link& daemon) : identity_(std::move(identity)), daemon_(daemon) {
  if (hasFlag('w')) witness_.emplace(site);
}

Run::~Run() {
  if (fate_ == Fate::killed && witness_) witness_->kill();
}

bool Run::isDying() const { return fate_ == Fate::killed && !isOver() && nowMs() < killedAtMs_ + dyingMs; }

bool Run::isOver() const {
  return !isFollowed() && (!family_ || family_->isVacant()) && !(witness_ && witness_->isRunning());
}

Run::Phase Run::phase() const {
  if (phase_ > Phase::locked) return phase_;
  if (witness_ && !witness_->loss().empty() && !isUnseen()) return Phase::failed;
  if (!hasExited()) return isUnseen() ? Phase::locked : phase_;
  const auto [code, signal] = *family_->firstExit();
  const bool isSuccess = code == 0 && signal == 0;
  if (reportsItself() && code == exitRefused) return Phase::refused;
  if (reportsItself() || isUnseen()) return isSuccess && lockedAt_ != never ? Phase::unlocked : Phase::failed;
  // What the first process has left in the background may yet ask.
  return phase_ == Phase::starting && !isSuccess && isVacant() ? Phase::failed : phase_;
}

long long Run::lastCheck() const { return standing_.size() > 1 ? atoll(standing_[1].c_str()) : 0; }

void Run::takeAsLocked() {
  lockedAt_ = std::min(lockedAt_, nowMs());
  takeAsDrawn();
}

void Run::takeAsDrawn() {
  drawnAt_ = std::min(drawnAt_, nowMs());
  hasDrawnSomewhere_ = true;
}

void Run::enter(Phase phase) {
  if (phase == phase_ || phase_ > Phase::locked) return;
  phase_ = phase;
  changedAt_ = nowMs();
  hasAsked_ |= phase == Phase::asked || phase == Phase::locked;
  if (phase == Phase::locked) lockedAt_ = changedAt_;
}

void Run::onStanding(const Words& line) {
  const std::string& standing = line[0];
  if (standing == "held") enter(Phase::held);
  if (standing == "asked") enter(Phase::asked);
  if (standing == "unlocked") enter(Phase::unlocked);
  if (standing == "refused") enter(Phase::refused);
  if (standing == "gone" || standing == "revoked") enter(Phase::failed);
  if (standing != "locked" || line.size() < 3) return;
  enter(Phase::locked);
  hasDrawnSomewhere_ |= line[2] != "0";
  const bool lacksNoOutput = line.size() == 3;
  if (lacksNoOutput) takeAsDrawn();
}

void Run::start(const Words& variables, const Words& command) {
  Words environment = variables;
  restartDeadline();
  if (witness_) {
    if (!witness_->prepare()) return witness_->failToStart(errno);
    if (hasFlag('h')) witness_->tell({"hold"});
    environment.push_back("WAYLAND_DISPLAY=" + witness_->displayPath());
  }
  const Descriptor output = openPipe(outputFd_);
  const Descriptor ready = openPipe(readyFd_);
  family_.emplace().start(
      {command, {output.get(), output.get(), ready.get()}, hasFlag('t'), !reportsItself()}, environment);
  if (!witness_) return;
  // The locker takes far longer to load, so it goes first.
  witness_->spawn();
  Words note = identity_;
  note.insert(note.end(), {std::to_string(family_->ancestor()), std::to_string(witness_->pid())});
  witness_->leaveNote(note);
}

void Run::adopt(const std::string& folder, pid_t ancestor, pid_t witness) {
  family_.emplace().adopt(ancestor);
  if (witness_) witness_->adopt(folder, witness);
  update();
}

void Run::tell(const Words& line) {
  if (witness_) witness_->tell(line);
}

void Run::kill() {
  fate_ = Fate::killed;
  killedAtMs_ = nowMs();
  if (family_) family_->kill();
}

void Run::dismiss() {
  fate_ = Fate::dismissed;
  if (family_ && witness_) witness_->dismiss();
}

void Run::onChildStatus(pid_t pid, int status) {
  if (!witness_ || witness_->pid() != pid) return;
  const bool killed = WIFSIGNALED(status) && (WTERMSIG(status) == SIGKILL || WTERMSIG(status) == SIGTERM);
  witness_->lose(WIFSTOPPED(status) ? "was stopped" : killed ? "was killed" : "has ended");
}

void Run::addDescriptors(std::vector<pollfd>& descriptors) const {
  descriptors.push_back({outputFd_.get(), POLLIN, 0});
  descriptors.push_back({readyFd_.get(), POLLIN, 0});
  if (family_) descriptors.push_back({family_->newsFd(), POLLIN, 0});
  if (!witness_) return;
  descriptors.push_back({witness_->processFd(), POLLIN, 0});
  descriptors.push_back(witness_->linkInterest());
}

// Effects are read before their causes, so that every cause is there to be told first.
void Run::update() {
  if (family_) family_->update();
  readReady();
  // Bounded, since something that the first process left behind may go on writing.
  for (int chunks = 0; chunks < 8 && readOutput();) chunks++;
  const std::vector<Words> lines = witness_ ? witness_->update() : std::vector<Words>();
  // The witness goes last, since some lockers take its end for success and their script would act on that.
  const bool isEvictionDue = fate_ == Fate::killed && family_ && witness_;
  if (isEvictionDue && (family_->isVacant() || nowMs() >= killedAtMs_ + evictionMs)) witness_->kill();
  if (!isFollowed()) return;
  sendIdentity();
  for (const Words& line : lines) {
    if (!standing_.empty() && standing_[0] != line[0]) formerStanding_ = standing_;
    standing_ = line;
    onStanding(line);
    told_.standing = false;
    // Each line says everything, so a daemon that is far behind needs only the last.
    if (daemon_.backlog() < longestBacklog) sendStanding();
  }
  sendNews();
}

void Run::describe() {
  told_ = {};
  sendIdentity();
  if (!standing_.empty() && standing_[0] == "gone" && !formerStanding_.empty())
    sendWitnessLine(formerStanding_);
  sendNews();
}

bool Run::readOutput() {
  char chunk[16384];
  const ssize_t length = outputFd_ ? read(outputFd_.get(), chunk, sizeof chunk) : -1;
  if (length == 0) outputFd_.reset();
  if (length <= 0) return false;
  output_.append(chunk, length);
  if (output_.size() > keptHead + keptTail) output_.erase(keptHead, output_.size() - keptHead - keptTail);
  return true;
}

void Run::readReady() {
  char bytes[64];
  const ssize_t length = readyFd_ ? read(readyFd_.get(), bytes, sizeof bytes) : -1;
  if (length > 0 && ready_ && isFollowed() && daemon_.backlog() < longestBacklog)
    daemon_.send({"poke", id()});
  isPoked_ |= length > 0 && ready_;
  ready_ |= length > 0;
  if (ready_ && reportsItself()) {
    enter(Phase::locked);
    takeAsDrawn();
  }
  if (length == 0 || (length > 0 && !hasFlag('p'))) readyFd_.reset();
}

void Run::sendIdentity() {
  const bool started = family_ && family_->hasStarted();
  if (std::exchange(started ? told_.started : told_.queued, true)) return;
  Words message = identity_;
  message.insert(message.begin(), "run");
  message.push_back(std::to_string(family_ ? family_->ancestor() : 0));
  message.push_back(std::to_string(family_ ? family_->first() : 0));
  daemon_.send(message);
}

void Run::sendStanding() {
  if (!standing_.empty() && !std::exchange(told_.standing, true)) sendWitnessLine(standing_);
}

void Run::sendWitnessLine(const Words& line) {
  Words message = {"witness", id()};
  message.insert(message.end(), line.begin(), line.end());
  daemon_.send(message);
}

void Run::sendNews() {
  const auto isNews = [](bool happened, bool& told) { return happened && !std::exchange(told, true); };
  if (daemon_.backlog() >= longestBacklog) return;
  sendStanding();
  if (isNews(witness_ && !witness_->loss().empty(), told_.witnessLoss))
    daemon_.send({"witness-lost", id(), witness_->loss()});
  if (isNews(ready_, told_.ready)) daemon_.send({"ready", id()});
  if (!family_) return;
  if (const auto& exit = family_->firstExit(); isNews(exit.has_value(), told_.exit))
    daemon_.send({"exited", id(), std::to_string(exit->code), std::to_string(exit->signal), output_});
  if (isNews(family_->isVacant(), told_.vacancy))
    daemon_.send({"vacated", id(), std::to_string(family_->orphanSignal()), output_});
}
