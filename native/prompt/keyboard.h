#pragma once

#include <xkbcommon/xkbcommon-compose.h>
#include <xkbcommon/xkbcommon.h>

#include <vector>

#include "dialogue.h"
#include "lock-client/seat.h"

class Keyboard;

// Turns the keys of every seat into edits of one dialogue.
// Keymaps and the compose table are slow to read, so each waits until it is needed, which is after the lock.
class Keyboards {
 public:
  explicit Keyboards(Dialogue& dialogue) : dialogue_(dialogue) {}

  std::unique_ptr<Input> add();
  // Those of the keyboard that was used last.
  KeyboardLights lights();

  // Call `advance` at this time, to repeat a Backspace that is held.
  Clock::time_point deadline() const { return repeatAt_; }
  void advance();

 private:
  friend class Keyboard;

  xkb_context* context();
  // Null if the system has no compose table.
  xkb_compose_state* composer();
  // Whether a sequence was under way.
  bool stopComposing();
  void press(xkb_state* state, xkb_keycode_t key);
  void type(xkb_state* state, xkb_keycode_t key);

  Dialogue& dialogue_;
  Owned<xkb_context> context_;
  std::optional<Owned<xkb_compose_state>> composer_;
  // The one that was used last is at the back.
  std::vector<Keyboard*> all_;
  Clock::time_point repeatAt_ = never;
  Clock::duration repeatInterval_{};
};
