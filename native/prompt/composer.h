#pragma once

#include <xkbcommon/xkbcommon-compose.h>

#include <string>

#include "common/proxy.h"

// Turns dead keys and the compose key into text. The tables are read in a thread, since the user's own may
// lie in a home folder that does not answer.
class Composer {
 public:
  // The text that this key completes, with `keyText` for its own. Empty while a sequence goes on.
  std::string feed(xkb_keysym_t symbol, std::string_view keyText);
  // Ends a sequence. Gives its accents as plain characters, which is what the console types for them.
  std::string flush();
  // Ends a sequence, and gives whether one was under way.
  bool cancel();

 private:
  void takeNewestTable(bool mayWait);

  xkb_compose_table* table_ = nullptr;
  Owned<xkb_compose_state> state_;
  bool isComposing_ = false;
  std::string accents_;
};
