// Sums up every lock of a run in one line, the standing. main.cpp gives its rules.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "clock.h"

// Names one `lock` request among those of all connections. Never 0.
using LockId = uint64_t;

enum class Why { hangup, error, malformed, overflow, unread };

// Which of the present outputs a lock has drawn on.
struct Drawing {
  size_t drawn = 0;
  std::vector<uint32_t> bareOutputs;
};

class Ledger {
 public:
  explicit Ledger(std::function<void(const std::string&)> report) : report_(std::move(report)) {}

  const std::string& line() const { return line_; }
  LockId holder() const { return holder_; }
  LockId newLock() { return ++lastLock_; }

  void held(LockId lock);
  void asked(LockId lock);
  void locked(LockId lock, const Drawing& drawing);
  void redrawn(const Drawing& drawing);
  // The lock had not been given up yet at `keptAt`.
  void unlocking(LockId lock, Micros keptAt);
  void unlocked(LockId lock);
  void finished(LockId lock);
  void gone(const std::vector<LockId>& locks, Why why);

  void awaitInput() { awaitsInput_ = true; }
  void input();

  void check(uint64_t number) { dueCheck_ = number; }
  // Does nothing while an unlock waits for its acknowledgement.
  void answerCheck();

 private:
  struct Standing {
    std::string word;
    std::string details;
  };

  bool takeDueCheck();
  void end(LockId lock, const Standing& ofHolder, const Standing& ofRequest);
  void review();
  void state(const Standing& standing, bool evenIfUnchanged = false);

  std::function<void(const std::string&)> report_;
  Standing standing_{"idle", ""};
  std::string line_ = "idle 0\n";
  uint64_t answeredCheck_ = 0;
  std::optional<uint64_t> dueCheck_;
  bool awaitsInput_ = false;

  LockId lastLock_ = 0;
  LockId holder_ = 0;
  std::set<LockId> held_;
  std::set<LockId> asked_;
  std::set<LockId> unlocking_;
  // Unlocks since the holder got its lock. An older one made room for the holder, and says nothing of it.
  std::map<LockId, Micros> decisive_;
  // What to report once no request is pending.
  std::optional<Standing> holdersEnd_;
  std::optional<Standing> requestsEnd_;
};
