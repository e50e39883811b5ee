#include "witness.h"

#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "common/file.h"
#include "common/unix-socket.h"
#include "launch.h"
#include "processes.h"

namespace {

constexpr const char* controlName = "/.control";
constexpr const char* noteName = "/.run";
constexpr int greetingMs = 1000;

std::string lastPart(const std::string& path) { return path.substr(path.rfind('/') + 1); }

}  // namespace

Witness::~Witness() {
  if (folder_.empty()) return;
  for (const std::string& file : {displayPath(), folder_ + controlName, folder_ + noteName})
    unlink(file.c_str());
  rmdir(folder_.c_str());
}

std::vector<std::pair<std::string, Words>> Witness::findNotes(const Site& site) {
  std::vector<std::pair<std::string, Words>> notes;
  const std::string parent = site.folderPrefix.substr(0, site.folderPrefix.rfind('/') + 1);
  DIR* listing = opendir(parent.c_str());
  if (!listing) return notes;
  while (const dirent* entry = readdir(listing)) {
    const std::string folder = parent + entry->d_name;
    const std::string note = folder.rfind(site.folderPrefix, 0) == 0 ? readFile(folder + noteName) : "";
    if (!note.empty()) notes.emplace_back(folder, decodeLine(note));
  }
  closedir(listing);
  return notes;
}

// Some programs name their own socket after the last part of the display's.
std::string Witness::displayPath() const { return folder_ + '/' + lastPart(site_.compositorSocket); }

bool Witness::prepare() {
  std::string folder = site_.folderPrefix + "XXXXXX";
  if (access(fileOf(site_.witnessProgram).c_str(), X_OK) < 0 || !mkdtemp(folder.data())) return false;
  folder_ = folder;
  display_ = listenAt(displayPath());
  if (!display_) return false;
  control_ = listenAt(folder_ + controlName);
  if (!control_) return false;
  link_ = Link(connectTo(folder_ + controlName));
  if (site_.fragileMs > 0) tell({"linger", std::to_string(site_.fragileMs)});
  return link_.connected();
}

void Witness::spawn() {
  const Launch launch{{site_.witnessProgram, site_.compositorSocket},
                      {-1, -1, display_.get(), control_.get()}};
  int error = spawnProgram(launch, pid_);
  if (!error) process_ = openProcess(pid_);
  if (!error && !process_) {
    error = errno;
    ::kill(pid_, SIGKILL);
  }
  if (error) failToStart(error);
  display_.reset();
  control_.reset();
}

void Witness::leaveNote(const Words& note) const {
  const Descriptor file(open((folder_ + noteName).c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600));
  const std::string line = encodeLine(note);
  [[maybe_unused]] const ssize_t written = write(file.get(), line.data(), line.size());
}

void Witness::adopt(const std::string& folder, pid_t pid) {
  folder_ = folder;
  process_ = openProcessNamed(pid, lastPart(site_.witnessProgram));
  link_ = Link(connectTo(folder_ + controlName));
  // The daemon decides from the greeting, so the witness's standing must be in it.
  pollfd greeting = link_.interest();
  if (!process_ || !link_.connected()) {
    lose("has ended");
  } else if (poll(&greeting, 1, greetingMs) <= 0) {
    lose("does not answer");
  }
}

void Witness::tell(const Words& line) {
  link_.send(line);
  link_.flush();
}

std::vector<Words> Witness::update() {
  // The witness's end is checked in this order, so that its last lines are not missed.
  if (process_ && hasEnded(process_)) {
    process_.reset();
    // For our own child, waitpid gives a better reason.
    if (pid_ == 0) lose("has ended");
  }
  link_.flush();
  return link_.receive();
}

void Witness::kill() {
  if (folder_.empty()) return;
  unlink((folder_ + noteName).c_str());
  signalProcess(process_, SIGKILL);
}

void Witness::dismiss() {
  unlink((folder_ + noteName).c_str());
  const std::string link = folder_ + "/.link";
  if (symlink(site_.compositorSocket.c_str(), link.c_str()) == 0) rename(link.c_str(), displayPath().c_str());
  tell({"dismiss"});
}

void Witness::lose(const std::string& why) {
  if (loss_.empty()) loss_ = why;
}

void Witness::failToStart(int error) { lose(std::string("cannot start: ") + strerror(error)); }
