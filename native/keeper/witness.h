#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "clock.h"
#include "link.h"

// The witness's program, and the compositor that it relays to.
struct Site {
  std::string witnessProgram;
  std::string compositorSocket;
  // The folders of the runs are named this and six random letters.
  std::string folderPrefix;
  // For how long the compositor must not see a locker leave after its request.
  Ms fragileMs = 0;
};

// The keeper's side of one run's witness: its folder, its process and its control connection.
class Witness {
 public:
  explicit Witness(const Site& site) : site_(site) {}
  Witness(const Witness&) = delete;
  // Removes the folder.
  ~Witness();

  // The folders that an earlier keeper left, each with the words that it gave to `leaveNote`.
  static std::vector<std::pair<std::string, Words>> findNotes(const Site& site);

  // Makes the sockets, so that the locker can start ahead of its witness. False with errno set.
  bool prepare();
  void spawn();
  void leaveNote(const Words& note) const;
  void adopt(const std::string& folder, pid_t pid);

  void tell(const Words& line);
  // The lines that it has sent since the last call.
  std::vector<Words> update();
  void kill();
  // Later clients reach the compositor directly, and the witness leaves with its last one.
  void dismiss();
  // Only the first reason counts.
  void lose(const std::string& why);
  void failToStart(int error);

  std::string displayPath() const;
  // 0 unless it is our child.
  pid_t pid() const { return pid_; }
  bool isRunning() const { return static_cast<bool>(process_); }
  // Why the witness cannot serve, or empty.
  const std::string& loss() const { return loss_; }
  pollfd linkInterest() const { return link_.interest(); }
  int processFd() const { return process_.get(); }

 private:
  const Site& site_;
  std::string folder_;
  Descriptor display_;
  Descriptor control_;
  Descriptor process_;
  pid_t pid_ = 0;
  Link link_;
  std::string loss_;
};
