#pragma once

#include <memory>

#include "common/descriptor.h"
#include "common/proxy.h"

// Hears the input of one seat.
class Input {
 public:
  struct Modifiers {
    uint32_t depressed, latched, locked, layout;
  };

  virtual ~Input() = default;
  // `code` is the kernel's, and `timeMs` has no fixed base.
  virtual void keyChanged(uint32_t code, bool isDown, uint32_t timeMs) = 0;
  virtual void keymapChanged(Descriptor /* xkbText */, size_t /* size */) {}
  virtual void modifiersChanged(Modifiers) {}
  virtual void repeatChanged(int /* perSecond */, int /* delayMs */) {}
  // No release will come for the keys that are down.
  virtual void focusLost() {}
  virtual void keyboardRemoved() {}
  // By a button or a finger.
  virtual void clicked() {}
};

// Follows the devices of one seat as they come and go, and hides its pointer.
class Seat {
 public:
  Seat(const Global& seat, std::unique_ptr<Input> input);
  Seat(const Seat&) = delete;

 private:
  void listenTo(uint32_t capabilities);

  std::unique_ptr<Input> input_;
  Owned<wl_seat> seat_;
  Owned<wl_keyboard> keyboard_;
  Owned<wl_pointer> pointer_;
  Owned<wl_touch> touch_;
};
