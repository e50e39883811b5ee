#include "run.h"

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>

namespace {

// A complaint about an option comes before a page of usage, and a crash comes last.
constexpr size_t keptHead = 512;
constexpr size_t keptTail = 2048;
// A process that is stuck in the kernel must not delay the next run for ever.
constexpr Ms dyingMs = 2000;
constexpr Ms evictionMs = 500;
constexpr size_t longestBacklog = 1 << 20;
constexpr int exitRefused = 2;

// A locker that floods its output is slowed down to this many reads in this time.
constexpr int readsInABurst = 16;
constexpr Ms burstMs = 50;

// Returns the end for the child.
Descriptor openChannel(Descriptor& ours, bool isTwoWay) {
  int ends[2];
  if ((isTwoWay ? socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) : pipe2(ends, O_CLOEXEC)) < 0)
    return {};
  fcntl(ends[0], F_SETFL, O_NONBLOCK);
  ours = Descriptor(ends[0]);
  return Descriptor(ends[1]);
}

}  // namespace

Run::Run(Words identity, const Site& site, Link& daemon)
    : identity_(std::move(identity)),
      daemon_(daemon),
      fate_(id() == parkedId ? Fate::parked : Fate::followed) {
  if (hasFlag('w')) witness_.emplace(site);
}

Run::~Run() {
  if (fate_ == Fate::killed && witness_) witness_->kill();
}

bool Run::isDying() const {
  return fate_ == Fate::killed && id() != parkedId && !isOver() && nowMs() < killedAt_ + dyingMs;
}

bool Run::isOver() const {
  return fate_ > Fate::followed && (!family_ || family_->isVacant()) && !(witness_ && witness_->isRunning());
}

bool Run::isIntact() const { return !exit() && (!witness_ || witness_->loss().empty()); }

Run::Phase Run::phase() const {
  const std::string standing = standing_.empty() ? "" : standing_[0];
  if (standing == "unlocked") return Phase::unlocked;
  const std::optional<Family::Exit> end = exit();
  if (standing == "refused" || (isOwnProgram() && end && end->code == exitRefused)) return Phase::refused;
  if (isUnseen_ || (isOwnProgram() && !witness_ && ready_)) {
    if (!end) return isUnseen_ ? Phase::unseen : Phase::locked;
    return end->code == 0 && end->signal == 0 ? Phase::unlocked : Phase::dead;
  }
  const bool isLost = !witness_ || !witness_->loss().empty();
  if (standing == "asked") return isLost ? Phase::dead : Phase::asked;
  if (standing == "locked") return isLost ? Phase::dead : Phase::locked;
  return standing == "gone" || standing == "revoked" ? Phase::dead : Phase::starting;
}

// Without a witness, it is unknown how long before its exit the locker unlocked.
Us Run::unlockedAt() const {
  return standing_.size() > 2 && standing_[0] == "unlocked" ? atoll(standing_[2].c_str()) : askedAt_ + 1;
}

void Run::start(const Words& variables, const Words& command) {
  Words environment = variables;
  command_ = command;
  if (witness_) {
    if (!witness_->prepare()) return witness_->failToStart(errno);
    if (hasFlag('h')) witness_->tell({"hold"});
    environment.push_back("WAYLAND_DISPLAY=" + witness_->displayPath());
  }
  const Descriptor output = openChannel(outputFd_, false);
  const Descriptor ready = openChannel(readyFd_, awaitsOrder());
  family_.emplace().start({command, {output.get(), output.get(), ready.get()}, hasFlag('t'), !isOwnProgram()},
                          environment);
  if (!witness_) return;
  // The locker takes far longer to load, so it goes first.
  witness_->spawn();
  leaveNote();
}

void Run::leaveNote() const {
  if (!family_ || !witness_) return;
  Words note = identity_;
  note.insert(note.end(), {std::to_string(family_->ancestor()), std::to_string(witness_->pid())});
  witness_->leaveNote(note);
}

void Run::unpark(Words identity) {
  identity_ = std::move(identity);
  fate_ = Fate::followed;
  askedAt_ = nowUs();
  if (hasFlag('h')) tell({"hold"});
}

void Run::giveOrder(const std::string& order) {
  send(readyFd_.get(), order.data(), order.size(), MSG_NOSIGNAL);
  leaveNote();
}

void Run::tellScreen(const std::string& state) {
  if (awaitsOrder() && ready_ && std::exchange(screen_, state) != state)
    send(readyFd_.get(), state.data(), state.size(), MSG_NOSIGNAL);
}

void Run::adopt(const std::string& folder, pid_t ancestor, pid_t witness) {
  family_.emplace().adopt(ancestor);
  if (witness_) witness_->adopt(folder, witness);
  if (isParked()) kill();
}

void Run::tell(const Words& line) {
  if (witness_) witness_->tell(line);
}

void Run::kill() {
  fate_ = Fate::killed;
  killedAt_ = nowMs();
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
  descriptors.push_back({readsLeft_ > 0 ? outputFd_.get() : -1, POLLIN, 0});
  descriptors.push_back({readyFd_.get(), POLLIN, 0});
  if (family_) descriptors.push_back({family_->newsFd(), POLLIN, 0});
  if (!witness_) return;
  descriptors.push_back({witness_->processFd(), POLLIN, 0});
  descriptors.push_back(witness_->linkInterest());
}

// Effects are read before their causes, so that each cause is known and can be reported first.
void Run::update(Clock& clock) {
  const bool wasVacant = family_ && family_->isVacant();
  const bool hadExited = exit().has_value();
  if (family_) family_->update();
  readReady();
  // The run's last output is sent with the report of its end.
  const bool hasEnded = family_ && (family_->isVacant() != wasVacant || exit().has_value() != hadExited);
  if (hasEnded || nowMs() >= burstEndsAt_) {
    readsLeft_ = readsInABurst;
    burstEndsAt_ = nowMs() + burstMs;
  }
  while (readsLeft_ > 0 && readOutput()) readsLeft_--;
  if (readsLeft_ == 0) clock.wakeAt(burstEndsAt_);

  const std::vector<Words> lines = witness_ ? witness_->update() : std::vector<Words>();
  sendIdentity();
  for (const Words& line : lines) {
    if (!standing_.empty() && standing_[0] != line[0]) {
      formerStanding_ = standing_;
      // A script has started another locker.
      if (standing_[0] == "unlocked") askedAt_ = nowUs();
    }
    standing_ = line;
    const bool lacksNoOutput = line[0] == "locked" && line.size() == 3;
    if (lacksNoOutput) drawnAt_ = std::min(drawnAt_, nowMs());
    told_.standing = false;
    // Each line says everything, so a daemon that is far behind needs only the last.
    if (daemon_.backlog() < longestBacklog) sendStanding();
  }
  sendNews();

  // The witness goes last, since some lockers take its end for success and their script would act on that.
  // It may also be lingering for a compositor that must not see the locker leave yet.
  if (fate_ != Fate::killed || !family_ || !witness_) return;
  const bool isConnected = phase() == Phase::asked || phase() == Phase::locked;
  if ((family_->isVacant() && !isConnected) || nowMs() >= killedAt_ + evictionMs) witness_->kill();
}

void Run::describe() {
  told_ = {};
  sendIdentity();
  if (!standing_.empty() && standing_[0] == "gone" && !formerStanding_.empty())
    sendWitnessLine(formerStanding_);
  sendNews();
  // The daemon owes one answer to the whole greeting.
  hasNews_ = false;
}

bool Run::readOutput() {
  char chunk[65536];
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
  wasPoked_ |= length > 0 && ready_;
  if (length > 0 && ready_ && daemon_.backlog() < longestBacklog) report({"poke", id()});
  if (length > 0 && !std::exchange(ready_, true) && isOwnProgram() && !witness_) {
    askedAt_ = nowUs();
    drawnAt_ = nowMs();
  }
  if (length == 0 || (length > 0 && !hasFlag('p') && !awaitsOrder())) readyFd_.reset();
}

void Run::report(const Words& news) {
  if (!isFollowed()) return;
  daemon_.send(news);
  hasNews_ = true;
}

void Run::sendIdentity() {
  const bool started = family_ && family_->hasStarted();
  if (!isFollowed() || std::exchange(started ? told_.started : told_.queued, true)) return;
  Words message = identity_;
  message.insert(message.begin(), "run");
  message.push_back(std::to_string(family_ ? family_->ancestor() : 0));
  message.push_back(std::to_string(family_ ? family_->first() : 0));
  report(message);
}

void Run::sendStanding() {
  if (isFollowed() && !standing_.empty() && !std::exchange(told_.standing, true)) sendWitnessLine(standing_);
}

void Run::sendWitnessLine(const Words& line) {
  Words message = {"witness", id()};
  message.insert(message.end(), line.begin(), line.end());
  report(message);
}

void Run::sendNews() {
  const auto isNews = [](bool happened, bool& told) { return happened && !std::exchange(told, true); };
  if (!isFollowed() || daemon_.backlog() >= longestBacklog) return;
  sendStanding();
  if (witness_ && isNews(!witness_->loss().empty(), told_.witnessLoss))
    report({"witness-lost", id(), witness_->loss()});
  if (isNews(ready_, told_.ready)) report({"ready", id()});
  if (!family_) return;
  if (const auto& exit = family_->firstExit(); exit && isNews(true, told_.exit))
    report({"exited", id(), std::to_string(exit->code), std::to_string(exit->signal), output_});
  if (isNews(family_->isVacant(), told_.vacancy))
    report({"vacated", id(), std::to_string(family_->orphanSignal()), output_});
}
