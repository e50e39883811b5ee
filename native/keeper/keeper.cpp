#include "keeper.h"

#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "launch.h"

namespace {

constexpr const char* protocolVersion = "1";
constexpr int recheckMs = 10;

void replaceEnvironment(const Words& message) {
  clearenv();
  for (size_t at = 1; at + 1 < message.size(); at += 2)
    setenv(message[at].c_str(), message[at + 1].c_str(), 1);
}

}  // namespace

void Keeper::admit(int fd) {
  readClient();
  if (client_.connected()) {
    send(fd, "busy\n", 5, MSG_DONTWAIT | MSG_NOSIGNAL);
    close(fd);
    return;
  }
  client_.attach(fd);
  client_.send({"hello", protocolVersion, std::to_string(getpid())});
  for (const Run& run : runs_) run.describe();
  client_.send({"synced"});
  client_.flush();
}

void Keeper::addDescriptors(std::vector<pollfd>& descriptors) const {
  descriptors.push_back({client_.fd(), static_cast<short>(POLLIN | (client_.congested() ? POLLOUT : 0)), 0});
  for (const Run& run : runs_) {
    descriptors.push_back({run.outputFd(), POLLIN, 0});
    descriptors.push_back({run.readyFd(), POLLIN, 0});
  }
}

int Keeper::timeoutMs() const {
  return std::any_of(runs_.begin(), runs_.end(), [](const Run& run) { return run.isWaiting(); }) ? recheckMs
                                                                                                 : -1;
}

void Keeper::serve() {
  readClient();
  for (Run& run : runs_) {
    run.readReady();
    run.readOutput();
  }
  reap();
  advanceRuns();
  client_.flush();
}

void Keeper::killAll() {
  for (Run& run : runs_) run.kill({});
}

void Keeper::readClient() {
  if (!client_.connected()) return;
  std::vector<Words> messages;
  const bool open = client_.receive(messages);
  for (const Words& message : messages) obey(message);
  if (open) return;
  client_.detach();
  pid_t unwatched;
  if (!farewell_.empty()) spawnProgram(farewell_, -1, -1, false, unwatched);
  farewell_.clear();
}

void Keeper::obey(const Words& message) {
  const std::string& verb = message[0];
  if (verb == "spawn" && message.size() > 5) {
    runs_.emplace_back(message, client_).describe();
  } else if (verb == "kill" && message.size() == 2) {
    for (Run& run : runs_) {
      if (run.id() == message[1]) run.kill(strays());
    }
  } else if (verb == "forget" && message.size() == 2) {
    runs_.remove_if(
        [&](const Run& run) { return run.id() == message[1] && run.stage() == Run::Stage::ended; });
  } else if (verb == "env") {
    replaceEnvironment(message);
  } else if (verb == "farewell") {
    farewell_.assign(message.begin() + 1, message.end());
  }
}

void Keeper::reap() {
  for (;;) {
    siginfo_t child{};
    if (waitid(P_ALL, 0, &child, WEXITED | WNOHANG | WNOWAIT) < 0 || child.si_pid == 0) return;
    const bool exited = child.si_code == CLD_EXITED;
    const int code = exited ? child.si_status : 0;
    const int signal = exited ? 0 : child.si_status;
    // This can be read only before the process is reaped.
    const Process process = readProcess(child.si_pid).value_or(Process());
    const auto owner =
        std::find_if(runs_.begin(), runs_.end(), [&](const Run& run) { return run.isProcess(child.si_pid); });
    if (owner != runs_.end()) {
      owner->onExit(process.name, code, signal);
    } else {
      for (Run& run : runs_) run.onStrayExit(process, code, signal);
    }
    waitpid(child.si_pid, nullptr, 0);
  }
}

void Keeper::advanceRuns() {
  bool leaving = false;
  for (Run& run : runs_) {
    const bool seeking = run.stage() == Run::Stage::seekingHeir;
    if (run.isWaiting()) run.advance(seeking ? strays() : std::vector<Process>());
    leaving |= run.isLeaving();
  }
  // The compositor would refuse a new locker while a killed one is still connected.
  for (Run& run : runs_) {
    if (!leaving && run.stage() == Run::Stage::queued) run.start();
  }
}

std::vector<Process> Keeper::strays() const {
  std::vector<Process> children = livingChildren();
  const auto hasRun = [&](const Process& child) {
    return std::any_of(runs_.begin(), runs_.end(), [&](const Run& run) { return run.isProcess(child.pid); });
  };
  children.erase(std::remove_if(children.begin(), children.end(), hasRun), children.end());
  return children;
}
