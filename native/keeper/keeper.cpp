#include "keeper.h"

#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>

#include "launch.h"

namespace {

constexpr const char* protocolVersion = "5";

void replaceEnvironment(const Words& message) {
  clearenv();
  for (size_t at = 1; at + 1 < message.size(); at += 2)
    setenv(message[at].c_str(), message[at + 1].c_str(), 1);
}

}  // namespace

Keeper::Keeper(Site site, const std::string& stem)
    : site_(std::move(site)), runs_(site_, daemon_, clock_), reflex_(stem, site_, runs_, daemon_, clock_) {}

void Keeper::admit(Descriptor socket) {
  Link newcomer(std::move(socket));
  if (daemon_.connected()) serve();
  if (daemon_.connected()) {
    newcomer.send({"busy"});
    return newcomer.flush();
  }
  daemon_ = std::move(newcomer);
  daemon_.send({"hello", protocolVersion, std::to_string(getpid())});
  daemon_.flush();
}

void Keeper::addDescriptors(std::vector<pollfd>& descriptors) const {
  descriptors.push_back(daemon_.interest());
  runs_.addDescriptors(descriptors);
  reflex_.addDescriptors(descriptors);
}

// The daemon's messages are read before its deadline is judged.
void Keeper::serve() {
  clock_.beginPass();
  const bool wasConnected = daemon_.connected();
  for (const Words& message : daemon_.receive()) obey(message);
  if (wasConnected && !daemon_.connected()) reflex_.onDisconnected();
  catchUp();
  reflex_.update();
  daemon_.flush();
}

void Keeper::catchUp() {
  reap();
  if (runs_.update()) reflex_.ping();
  reflex_.listen();
}

void Keeper::killAll() {
  for (Run* run : runs_.followed()) run->kill();
}

void Keeper::greet(pid_t daemon) {
  catchUp();
  daemon_.send(reflex_.greet(daemon));
  for (Run* run : runs_.followed()) run->describe();
  daemon_.send({"synced"});
}

void Keeper::obey(const Words& message) {
  const std::string& verb = message[0];
  if (verb == "env") return replaceEnvironment(message);
  if (verb == "program" && message.size() == 3) return holdProgram(message[1], message[2]);
  if (verb == "sync" && message.size() == 2) return greet(atoi(message[1].c_str()));
  if (verb == "order") site_.fragileMs = Pairs(message).number("fragileMs");
  reflex_.obey(message);
  if (reflex_.hasDaemon() && message.size() > 1) obeyAboutRun(message);
}

void Keeper::obeyAboutRun(const Words& message) {
  const std::string& verb = message[0];
  const std::string& id = message[1];
  Run* run = runs_.find(id);
  if (verb == "spawn") {
    runs_.spawn(id, {message.begin() + 2, message.end()});
  } else if (verb == "tell" && message.size() > 2) {
    runs_.tell(id, {message.begin() + 2, message.end()});
  } else if (verb == "kill" && run) {
    run->kill();
  } else if (verb == "dismiss" && run) {
    run->dismiss();
  }
}

void Keeper::reap() {
  int status;
  for (pid_t pid; (pid = waitpid(-1, &status, WNOHANG | WUNTRACED)) > 0;) runs_.onChildStatus(pid, status);
}
