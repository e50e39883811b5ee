#include "runs.h"

#include <algorithm>
#include <cstdlib>

namespace {

constexpr Ms recheckMs = 100;
// RUN NAME LABEL FLAGS
constexpr size_t identityWords = 4;

}  // namespace

Runs::Runs(Site site, Link& daemon) : site_(std::move(site)), daemon_(daemon) {
  for (const auto& [folder, note] : Witness::findNotes(site_)) {
    if (note.size() != identityWords + 2) continue;
    add({note.begin(), note.begin() + identityWords})
        .adopt(folder, atoi(note[identityWords].c_str()), atoi(note[identityWords + 1].c_str()));
  }
}

Run& Runs::add(Words identity) {
  highestId_ = std::clamp(atoll(identity[0].c_str()), highestId_, never);
  return runs_.emplace_back(std::move(identity), site_, daemon_);
}

Run* Runs::find(const std::string& id) {
  const auto found = std::find_if(runs_.begin(), runs_.end(),
                                  [&](const Run& run) { return run.isFollowed() && run.id() == id; });
  return found == runs_.end() ? nullptr : &*found;
}

std::vector<Run*> Runs::followed() {
  std::vector<Run*> found;
  for (Run& run : runs_) {
    if (run.isFollowed()) found.push_back(&run);
  }
  return found;
}

void Runs::spawn(const std::string& id, const Start& start) {
  if (find(id) || commandIn(start) == start.end()) return;
  add({id, start[0], start[1], start[2]});
  errands_.push_back({Errand::spawn, id, start});
}

void Runs::tell(const std::string& id, const Words& line, bool isAnswered) {
  errands_.push_back({isAnswered ? Errand::tellAndAnswer : Errand::tell, id, line});
}

void Runs::addDescriptors(std::vector<pollfd>& descriptors) const {
  for (const Run& run : runs_) run.addDescriptors(descriptors);
}

void Runs::onChildStatus(pid_t pid, int status) {
  for (Run& run : runs_) run.onChildStatus(pid, status);
}

void Runs::update(Clock& clock) {
  for (Run& run : runs_) run.update();
  // The compositor would refuse a new locker while a killed one is still connected.
  if (std::any_of(runs_.begin(), runs_.end(), [](const Run& run) { return run.isDying(); })) {
    clock.wakeAt(nowMs() + recheckMs);
  } else {
    for (; !errands_.empty(); errands_.pop_front()) carryOut(errands_.front());
  }
  runs_.remove_if([](const Run& run) { return run.isOver(); });
}

void Runs::carryOut(const Errand& errand) {
  Run* run = find(errand.id);
  if (errand.kind != Errand::spawn) {
    if (run) run->tell(errand.words);
    if (errand.kind == Errand::tellAndAnswer) daemon_.send({"told", errand.id});
  } else if (run) {
    const auto command = commandIn(errand.words);
    run->start({errand.words.begin() + identityWords - 1, command - 1}, {command, errand.words.end()});
    run->update();
  }
}
