#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "client.h"
#include "processes.h"

// One start of a locker or the shield, followed through forks until nothing of it is left.
class Run {
 public:
  enum class Stage {
    queued,
    running,
    // Its process has exited, and may have handed over to a daemonized one.
    seekingHeir,
    // Its process failed or was killed, and the rest of it is on the way out.
    dying,
    ended,
  };

  // `spawn RUN NAME MARKER FLAGS COMMAND...`
  Run(const Words& message, Client& client);
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;
  ~Run();

  const std::string& id() const { return id_; }
  Stage stage() const { return stage_; }
  bool isProcess(pid_t pid) const { return stage_ == Stage::running && pid == pid_; }
  bool isLeaving() const { return stage_ == Stage::dying || (killed_ && stage_ == Stage::running); }
  bool isWaiting() const { return isLeaving() || stage_ == Stage::seekingHeir; }
  int outputFd() const { return outputFd_; }
  int readyFd() const { return readyFd_; }

  void start();
  void kill(const std::vector<Process>& strays);
  // False when there was nothing to read.
  bool readOutput();
  void readReady();
  void onExit(const std::string& processName, int code, int signal);
  void onStrayExit(const Process& stray, int code, int signal);
  // Moves a waiting run on. `strays` are the keeper's children that belong to no run.
  void advance(const std::vector<Process>& strays);
  // Tells a daemon everything known so far.
  void describe() const;

 private:
  bool couldBeHeir(const Process& process) const;
  bool isDaemonized(const Process& process) const;
  void die();
  void seekHeir(const std::vector<Process>& strays, bool late);
  void becomeReady();
  void end();
  void sendEnd() const;

  Client& client_;
  const std::string id_;
  const std::string name_;
  const std::string marker_;
  const bool pokes_;
  const bool blockTerm_;
  const bool nameless_;
  Words command_;

  Stage stage_ = Stage::queued;
  pid_t pid_ = 0;
  pid_t firstPid_ = 0;
  unsigned long long startTicks_ = 0;
  unsigned long long forkByTicks_ = 0;
  std::vector<pid_t> groups_;
  std::string processName_;
  std::string output_;
  int outputFd_ = -1;
  int readyFd_ = -1;
  bool ready_ = false;
  bool readyAtExit_ = false;
  bool killed_ = false;
  int code_ = 0;
  int signal_ = 0;
  long long deadlineMs_ = 0;
};
