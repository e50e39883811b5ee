// What a daemon leaves for the time when it cannot act. src/core/standing-order.ts says what each part means.
#pragma once

#include <string>
#include <vector>

#include "clock.h"
#include "link.h"

// A start of a program: NAME LABEL FLAGS [VARIABLE=VALUE]... -- ARGV...
using Start = Words;

struct Order {
  std::string session;
  bool locksOnSleep = false;
  bool locksOnInactive = false;
  bool locksWhileInactive = false;
  bool reportsLock = false;

  std::vector<Start> ladder;
  Start cover;
  Start shield;
  Words allowTakeover;
  Words endTakeover;

  Ms answerMs = 0;
  Ms pingMs = 0;
  Ms pongMs = 0;
  Ms coverMs = 0;
  Ms clearScreenMs = 0;
  Ms settleMs = 0;
  Ms disagreementMs = 0;
  Ms hungMs = 0;
  Ms youngMs = 0;
  Ms overdueMs = 0;
  Ms firstPauseMs = 0;
  Ms exposedPauseMs = 0;
  Ms longestPauseMs = 0;
  Ms refusalPauseMs = 0;
  Ms refusesAfterDeathMs = 0;
  Ms refusesAfterReturnMs = 0;

  long long starts = 0;
  long long deaths = 0;
};

// Where the lock stands. Whoever is in charge keeps it true.
struct Want {
  // Empty while no lock is wanted.
  std::string reason;
  // Nothing is due for as long as `run` holds the screen, or without one, while the session is inactive.
  bool isResting = false;
  std::string run;
  bool isUnseen = false;
  bool wasLocked = false;
  bool isClaimed = false;
  bool recheck = false;
  bool isSleepReleased = false;
  // The last run that the owner has unlocked, if that is known to be newer than the daemon's last request.
  std::string openedRun;
};

// Both messages are their verb and then pairs of a key and a value.
Order readOrder(const Words& message);
Want readWant(const Words& message);

// Where the command of a start begins; its end if there is none.
Words::const_iterator commandIn(const Start& start);
