#include "run.h"

#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <ctime>

#include "launch.h"

namespace {

// A complaint about an option comes before a page of usage, and a crash comes last.
constexpr size_t keptHead = 512;
constexpr size_t keptTail = 2048;
constexpr long long patienceMs = 2000;
// How soon after locking a locker daemonizes, if it does.
constexpr long long forkMs = 500;
constexpr int cannotRun = 127;

long long nowMs(clockid_t clock = CLOCK_MONOTONIC) {
  timespec now;
  clock_gettime(clock, &now);
  return now.tv_sec * 1000LL + now.tv_nsec / 1000000;
}

// The clock of a process's start time.
unsigned long long ticksIn(long long ms) {
  return (nowMs(CLOCK_BOOTTIME) + ms) * sysconf(_SC_CLK_TCK) / 1000;
}

void closeOnce(int& fd) {
  if (fd >= 0) close(fd);
  fd = -1;
}

// Returns the end for the child.
int openPipe(int& ours) {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) < 0) return -1;
  fcntl(ends[0], F_SETFL, O_NONBLOCK);
  ours = ends[0];
  return ends[1];
}

}  // namespace

Run::Run(const Words& message, Client& client)
    : client_(client),
      id_(message[1]),
      name_(message[2]),
      marker_(message[3]),
      pokes_(message[4].find('p') != std::string::npos),
      blockTerm_(message[4].find('t') != std::string::npos),
      nameless_(message[4].find('n') != std::string::npos),
      command_(message.begin() + 5, message.end()) {}

Run::~Run() {
  closeOnce(outputFd_);
  closeOnce(readyFd_);
}

void Run::start() {
  startTicks_ = ticksIn(0);
  int output = openPipe(outputFd_);
  int ready = openPipe(readyFd_);
  const int error = output < 0 || ready < 0 ? errno : spawnProgram(command_, output, ready, blockTerm_, pid_);
  closeOnce(output);
  closeOnce(ready);
  if (error) {
    pid_ = 0;
    code_ = cannotRun;
    output_ = "cannot run " + command_[0] + ": " + strerror(error);
    return end();
  }
  stage_ = Stage::running;
  firstPid_ = pid_;
  groups_ = {pid_};
  describe();
}

void Run::kill(const std::vector<Process>& strays) {
  if (stage_ == Stage::ended || killed_) return;
  killed_ = true;
  signal_ = SIGKILL;
  deadlineMs_ = nowMs() + patienceMs;
  if (stage_ == Stage::queued) return end();
  for (const Process& stray : strays) {
    if (couldBeHeir(stray)) groups_.push_back(stray.group);
  }
  if (stage_ == Stage::running) ::kill(pid_, SIGKILL);
  if (stage_ == Stage::seekingHeir) stage_ = Stage::dying;
  for (const pid_t group : groups_) ::kill(-group, SIGKILL);
}

bool Run::readOutput() {
  if (outputFd_ < 0) return false;
  char chunk[16384];
  const ssize_t length = read(outputFd_, chunk, sizeof chunk);
  if (length == 0) closeOnce(outputFd_);
  if (length <= 0) return false;
  output_.append(chunk, length);
  if (!ready_ && !marker_.empty() && output_.find(marker_) != std::string::npos) becomeReady();
  if (output_.size() > keptHead + keptTail) output_.erase(keptHead, output_.size() - keptHead - keptTail);
  return true;
}

void Run::readReady() {
  if (readyFd_ < 0) return;
  char bytes[64];
  const ssize_t length = read(readyFd_, bytes, sizeof bytes);
  if (length > 0 && !ready_)
    becomeReady();
  else if (length > 0 && pokes_ && !client_.congested())
    client_.send({"poke", id_});
  if (length == 0 || (length > 0 && !pokes_)) closeOnce(readyFd_);
}

void Run::becomeReady() {
  ready_ = true;
  forkByTicks_ = ticksIn(forkMs);
  client_.send({"ready", id_});
}

void Run::onExit(const std::string& processName, int code, int signal) {
  readReady();
  readyAtExit_ = ready_;
  processName_ = processName;
  deadlineMs_ = nowMs() + patienceMs;
  code_ = code;
  if (!killed_) signal_ = signal;
  stage_ = Stage::seekingHeir;
  // Looking for an heir takes a moment, which a plain crash need not wait for.
  if (killed_ || (signal_ != 0 && processName_ == name_)) die();
}

// Behind a wrapper the real locker may live on, and its replacement would be refused.
void Run::die() {
  stage_ = Stage::dying;
  for (const pid_t group : groups_) ::kill(-group, SIGKILL);
}

// An heir may fail before it has been adopted. A helper that merely follows its locker out does not count.
void Run::onStrayExit(const Process& stray, int code, int signal) {
  if (killed_ || (code == 0 && signal == 0)) return;
  const bool helper = stray.session == firstPid_ && stray.name == processName_ && readyAtExit_;
  const bool ours = stage_ == Stage::seekingHeir
                        ? couldBeHeir(stray) && !helper
                        : stage_ == Stage::running && pid_ == firstPid_ && isDaemonized(stray);
  if (ours) onExit(stray.name, code, signal);
}

void Run::advance(const std::vector<Process>& strays) {
  const bool late = nowMs() >= deadlineMs_;
  if (stage_ == Stage::seekingHeir) return seekHeir(strays, late);
  const auto exists = [](pid_t group) { return ::kill(-group, 0) == 0; };
  if (late || (stage_ == Stage::dying && std::none_of(groups_.begin(), groups_.end(), exists))) end();
}

bool Run::couldBeHeir(const Process& process) const {
  const bool named = process.name == processName_ || process.name.find(name_) != std::string::npos;
  return (named && process.startTicks >= startTicks_) || isDaemonized(process);
}

bool Run::isDaemonized(const Process& process) const {
  const bool named = process.name.find(name_) != std::string::npos;
  const bool timely = nameless_ && process.startTicks <= forkByTicks_;
  return (named || timely) && process.startTicks >= startTicks_ && process.session != firstPid_;
}

// A daemonized locker soon has a session of its own, and a helper of the same name soon exits.
void Run::seekHeir(const std::vector<Process>& strays, bool late) {
  const bool failed = code_ != 0 || signal_ != 0;
  const bool lockedSince = ready_ && !readyAtExit_;
  bool undecided = false;
  for (const Process& stray : strays) {
    if (failed ? pid_ != firstPid_ || !isDaemonized(stray) : !couldBeHeir(stray)) continue;
    const bool leftByWrapper = lockedSince || (late && (!readyAtExit_ || stray.name != processName_));
    if (stray.session != firstPid_ || leftByWrapper) {
      pid_ = stray.pid;
      groups_ = {stray.group};
      stage_ = Stage::running;
      return client_.send({"forked", id_, std::to_string(pid_)});
    }
    undecided = true;
  }
  if (!failed) {
    if (late || !undecided) end();
    return;
  }
  die();
  advance({});
}

void Run::end() {
  readReady();
  // Bounded, since something that the locker left behind may go on writing.
  for (int chunks = 0; chunks < 16 && readOutput();) chunks++;
  closeOnce(outputFd_);
  closeOnce(readyFd_);
  stage_ = Stage::ended;
  sendEnd();
}

void Run::describe() const {
  client_.send({"run", id_, name_, std::to_string(pid_)});
  if (ready_) client_.send({"ready", id_});
  if (pid_ != firstPid_) client_.send({"forked", id_, std::to_string(pid_)});
  if (stage_ == Stage::ended) sendEnd();
}

void Run::sendEnd() const {
  client_.send({"exited", id_, std::to_string(code_), std::to_string(signal_), output_});
}
