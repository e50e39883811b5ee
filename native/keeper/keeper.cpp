#include "keeper.h"

#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>

#include "launch.h"

namespace {

constexpr const char* protocolVersion = "3";

void replaceEnvironment(const Words& message) {
  clearenv();
  for (size_t at = 1; at + 1 < message.size(); at += 2)
    setenv(message[at].c_str(), message[at + 1].c_str(), 1);
}

}  // namespace

Keeper::Keeper(const Site& site, const std::string& stem)
    : runs_(site, daemon_), standby_(stem, site.compositorSocket, runs_, daemon_, clock_) {}

void Keeper::admit(Descriptor socket) {
  Link newcomer(std::move(socket));
  if (daemon_.connected()) serve();
  if (daemon_.connected()) {
    newcomer.send({"busy"});
    return newcomer.flush();
  }
  daemon_ = std::move(newcomer);
  greet({"hello", protocolVersion, std::to_string(getpid())});
  daemon_.flush();
}

void Keeper::greet(const Words& first) {
  daemon_.send(first);
  for (Run* run : runs_.followed()) run->describe();
  daemon_.send({"synced"});
}

void Keeper::addDescriptors(std::vector<pollfd>& descriptors) const {
  descriptors.push_back(daemon_.interest());
  runs_.addDescriptors(descriptors);
  standby_.addDescriptors(descriptors);
}

void Keeper::serve() {
  clock_.beginPass();
  readDaemon();
  reap();
  runs_.update(clock_);
  standby_.update();
  daemon_.flush();
}

void Keeper::killAll() {
  for (Run* run : runs_.followed()) run->kill();
}

void Keeper::readDaemon() {
  for (const Words& message : daemon_.receive()) obey(message);
  if (daemon_.connected() || farewell_.empty()) return;
  pid_t unwatched;
  spawnProgram({std::exchange(farewell_, {})}, unwatched);
}

void Keeper::obey(const Words& message) {
  const std::string& verb = message[0];
  if (verb == "env") {
    replaceEnvironment(message);
  } else if (verb == "farewell") {
    farewell_.assign(message.begin() + 1, message.end());
  } else if (verb == "retire" && message.size() > 1) {
    standby_.retireIn(atoi(message[1].c_str()));
  } else if (verb == "resume") {
    greet(standby_.handBack());
  } else if (!standby_.isInCharge()) {
    standby_.obey(message);
    if (message.size() > 1) obeyAboutRun(message);
  }
}

void Keeper::obeyAboutRun(const Words& message) {
  const std::string& verb = message[0];
  const std::string& id = message[1];
  Run* run = runs_.find(id);
  if (verb == "spawn") {
    runs_.spawn(id, {message.begin() + 2, message.end()});
  } else if (verb == "tell" && message.size() > 2) {
    runs_.tell(id, {message.begin() + 2, message.end()}, true);
  } else if (verb == "kill" && run) {
    run->kill();
  } else if (verb == "dismiss" && run) {
    run->dismiss();
  }
}

void Keeper::reap() {
  int status;
  for (pid_t pid; (pid = waitpid(-1, &status, WNOHANG | WUNTRACED)) > 0;) {
    runs_.onChildStatus(pid, status);
    standby_.onChildStatus(pid, status);
  }
}
