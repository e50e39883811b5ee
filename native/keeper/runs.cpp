#include "runs.h"

#include <algorithm>
#include <cstdlib>

namespace {

constexpr Ms recheckMs = 100;
// The next prompt is parked after a pause, so that it does not compete with a lock that is under way.
constexpr Ms parkingPauseMs = 500;
// NAME LABEL FLAGS
constexpr ptrdiff_t namingWords = 3;
constexpr size_t identityWords = 1 + namingWords;

// Empty if the start has none.
Words commandOf(const Start& start) {
  if (start.size() <= namingWords) return {};
  const auto divider = std::find(start.begin() + namingWords, start.end(), "--");
  return {divider == start.end() ? divider : divider + 1, start.end()};
}

Words variablesOf(const Start& start) {
  return {start.begin() + namingWords, std::find(start.begin() + namingWords, start.end(), "--")};
}

Words identityOf(const std::string& id, const Start& start) { return {id, start[0], start[1], start[2]}; }

}  // namespace

bool awaitsOrder(const Start& start) {
  return !commandOf(start).empty() && start[2].find('k') != std::string::npos;
}

Runs::Runs(const Site& site, Link& daemon, Clock& clock) : site_(site), daemon_(daemon), clock_(clock) {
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

Run* Runs::parked() {
  const auto found = std::find_if(runs_.begin(), runs_.end(), [](const Run& run) { return run.isParked(); });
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
  if (find(id) || commandOf(start).empty()) return;
  Run* const prompt = parked();
  if (prompt && awaitsOrder(start) && prompt->isIntact() && prompt->command() == commandOf(start)) {
    highestId_ = std::clamp(atoll(id.c_str()), highestId_, never);
    prompt->unpark(identityOf(id, start));
  } else {
    add(identityOf(id, start));
  }
  if (!parked()) parkAt_ = nowMs() + parkingPauseMs;
  errands_.push_back({Errand::spawn, id, start});
}

void Runs::tell(const std::string& id, const Words& line) { errands_.push_back({Errand::tell, id, line}); }

void Runs::keepParked(const Start& start) {
  toPark_ = start;
  parkAt_ = 0;
}

// While no process can be started, the last prompt is better than none.
void Runs::park() {
  parkAt_ = never;
  Run* outdated = parked();
  if (awaitsOrder(toPark_)) {
    Run& fresh = add(identityOf(Run::parkedId, toPark_));
    fresh.start({}, commandOf(toPark_));
    if (!fresh.isIntact()) outdated = &fresh;
  }
  if (outdated) outdated->kill();
}

void Runs::addDescriptors(std::vector<pollfd>& descriptors) const {
  for (const Run& run : runs_) run.addDescriptors(descriptors);
}

void Runs::onChildStatus(pid_t pid, int status) {
  for (Run& run : runs_) run.onChildStatus(pid, status);
}

bool Runs::update() {
  for (Run& run : runs_) run.update(clock_);
  if (Run* prompt = parked(); prompt && !prompt->isIntact()) {
    // A prompt that exits at once would do so again, so the next try waits for a lock.
    if (nowUs() - prompt->askedAt() > parkingPauseMs * 1000) parkAt_ = nowMs() + parkingPauseMs;
    prompt->kill();
    clock_.wakeAt(0);
  }
  // The compositor would refuse a new locker while a killed one is still connected.
  if (std::any_of(runs_.begin(), runs_.end(), [](const Run& run) { return run.isDying(); })) {
    clock_.wakeAt(nowMs() + recheckMs);
  } else {
    for (; !errands_.empty(); errands_.pop_front()) carryOut(errands_.front());
  }
  if (clock_.hasPassed(parkAt_)) park();
  runs_.remove_if([](const Run& run) { return run.isOver(); });
  return std::count_if(runs_.begin(), runs_.end(), [](Run& run) { return run.takeNews(); }) > 0;
}

void Runs::carryOut(const Errand& errand) {
  Run* run = find(errand.id);
  if (errand.kind == Errand::tell) {
    if (run) run->tell(errand.words);
    daemon_.send({"told", errand.id});
  } else if (run) {
    const Words variables = variablesOf(errand.words);
    if (run->command().empty()) run->start(run->awaitsOrder() ? Words() : variables, commandOf(errand.words));
    if (run->awaitsOrder() && !variables.empty()) run->giveOrder(variables[0]);
    run->update(clock_);
  }
}
