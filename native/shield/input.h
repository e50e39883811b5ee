#pragma once

#include "common/proxy.h"

// Notes that a key, a button or the touch screen of one seat was pressed, but never which.
class Input {
 public:
  Input(const Global& seat, bool& pressed);
  Input(const Input&) = delete;

 private:
  void listenTo(uint32_t capabilities);

  bool& pressed_;
  Owned<wl_seat> seat_;
  Owned<wl_keyboard> keyboard_;
  Owned<wl_pointer> pointer_;
  Owned<wl_touch> touch_;
};
