#pragma once

#include <vector>

#include "composer.h"
#include "dialogue.h"
#include "layouts.h"
#include "lock-client/seat.h"

class Keyboard;

// Turns the keys of every seat into edits of one dialogue.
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

  void press(Layouts& layouts, xkb_keycode_t key, uint32_t timeMs);
  void type(Layouts& layouts, xkb_keycode_t key, uint32_t timeMs);

  Dialogue& dialogue_;
  Composer composer_;
  // The one that was used last is at the back.
  std::vector<Keyboard*> all_;
  Clock::time_point repeatAt_ = never;
  Clock::duration repeatInterval_{};
};
