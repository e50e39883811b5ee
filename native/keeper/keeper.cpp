#include "keeper.h"

#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "launch.h"

namespace {

constexpr const char* protocolVersion = "2";
constexpr int recheckMs = 100;
// RUN NAME LABEL FLAGS
constexpr size_t identityWords = 4;

void replaceEnvironment(const Words& message) {
  clearenv();
  for (size_t at = 1; at + 1 < message.size(); at += 2)
    setenv(message[at].c_str(), message[at + 1].c_str(), 1);
}

// Where the command of a `spawn` begins; its end if there is none.
Words::const_iterator commandIn(const Words& order) {
  if (order.size() <= 1 + identityWords) return order.end();
  const auto divider = std::find(order.begin() + 1 + identityWords, order.end(), "--");
  return divider == order.end() ? divider : divider + 1;
}

}  // namespace

Keeper::Keeper(Site site) : site_(std::move(site)) {
  for (const auto& [folder, note] : Witness::findNotes(site_)) {
    if (note.size() != identityWords + 2) continue;
    runs_.emplace_back(Words(note.begin(), note.begin() + identityWords), site_, daemon_)
        .adopt(folder, atoi(note[identityWords].c_str()), atoi(note[identityWords + 1].c_str()));
  }
}

void Keeper::admit(Descriptor socket) {
  Link newcomer(std::move(socket));
  if (daemon_.connected()) serve();
  if (daemon_.connected()) {
    newcomer.send({"busy"});
    return newcomer.flush();
  }
  daemon_ = std::move(newcomer);
  daemon_.send({"hello", protocolVersion, std::to_string(getpid())});
  for (Run& run : runs_) {
    if (run.isFollowed()) run.describe();
  }
  daemon_.send({"synced"});
  daemon_.flush();
}

void Keeper::addDescriptors(std::vector<pollfd>& descriptors) const {
  descriptors.push_back(daemon_.interest());
  for (const Run& run : runs_) run.addDescriptors(descriptors);
}

bool Keeper::hasDyingRun() const {
  return std::any_of(runs_.begin(), runs_.end(), [](const Run& run) { return run.isDying(); });
}

int Keeper::timeoutMs() const { return orders_.empty() && !hasDyingRun() ? -1 : recheckMs; }

void Keeper::serve() {
  readDaemon();
  reap();
  for (Run& run : runs_) run.update();
  // The compositor would refuse a new locker while a killed one is still connected.
  if (!hasDyingRun()) {
    for (; !orders_.empty(); orders_.pop_front()) carryOut(orders_.front());
  }
  runs_.remove_if([](const Run& run) { return run.isOver(); });
  daemon_.flush();
}

void Keeper::killAll() {
  for (Run& run : runs_) {
    if (run.isFollowed()) run.kill();
  }
}

Run* Keeper::find(const std::string& id) {
  const auto found =
      std::find_if(runs_.begin(), runs_.end(), [&](const Run& run) { return run.isFollowed() && run.id() == id; });
  return found == runs_.end() ? nullptr : &*found;
}

void Keeper::readDaemon() {
  for (const Words& message : daemon_.receive()) obey(message);
  if (daemon_.connected() || farewell_.empty()) return;
  pid_t unwatched;
  spawnProgram({std::exchange(farewell_, {})}, unwatched);
}

void Keeper::obey(const Words& message) {
  const std::string& verb = message[0];
  Run* run = message.size() > 1 ? find(message[1]) : nullptr;
  if (verb == "spawn" && !run && commandIn(message) != message.end()) {
    runs_.emplace_back(Words(message.begin() + 1, message.begin() + 1 + identityWords), site_, daemon_);
    orders_.push_back(message);
  } else if (verb == "tell" && message.size() > 2) {
    orders_.push_back(message);
  } else if (verb == "kill" && run) {
    run->kill();
  } else if (verb == "dismiss" && run) {
    run->dismiss();
  } else if (verb == "env") {
    replaceEnvironment(message);
  } else if (verb == "farewell") {
    farewell_.assign(message.begin() + 1, message.end());
  }
}

void Keeper::carryOut(const Words& order) {
  Run* run = find(order[1]);
  if (order[0] == "tell") {
    if (run) run->tell({order.begin() + 2, order.end()});
    daemon_.send({"told", order[1]});
  } else if (run) {
    const auto command = commandIn(order);
    run->start({order.begin() + 1 + identityWords, command - 1}, {command, order.end()});
    run->update();
  }
}

void Keeper::reap() {
  int status;
  for (pid_t pid; (pid = waitpid(-1, &status, WNOHANG | WUNTRACED)) > 0;) {
    for (Run& run : runs_) run.onChildStatus(pid, status);
  }
}
