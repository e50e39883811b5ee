#include "input.h"

#include <linux/input-event-codes.h>
#include <unistd.h>

namespace {

void notePress(void* pressed) { *static_cast<bool*>(pressed) = true; }

// The shield sends people to another terminal, and the keys that lead there must not set off anything else.
bool startsTerminalSwitch(uint32_t key) {
  return key == KEY_LEFTCTRL || key == KEY_RIGHTCTRL || key == KEY_LEFTALT || key == KEY_RIGHTALT;
}

const wl_keyboard_listener keyboardListener = [] {
  wl_keyboard_listener on{};
  on.keymap = [](void*, wl_keyboard*, uint32_t, int32_t fd, uint32_t) { close(fd); };
  on.enter = ignoreEvent;
  on.leave = ignoreEvent;
  on.modifiers = ignoreEvent;
  on.key = [](void* pressed, wl_keyboard*, uint32_t, uint32_t, uint32_t key, uint32_t state) {
    if (state == WL_KEYBOARD_KEY_STATE_PRESSED && !startsTerminalSwitch(key)) notePress(pressed);
  };
  return on;
}();

const wl_pointer_listener pointerListener = [] {
  wl_pointer_listener on{};
  on.enter = [](void*, wl_pointer* pointer, uint32_t serial, auto...) {
    wl_pointer_set_cursor(pointer, serial, nullptr, 0, 0);
  };
  on.leave = ignoreEvent;
  on.motion = ignoreEvent;
  on.axis = ignoreEvent;
  on.button = [](void* pressed, wl_pointer*, uint32_t, uint32_t, uint32_t, uint32_t state) {
    if (state == WL_POINTER_BUTTON_STATE_PRESSED) notePress(pressed);
  };
  return on;
}();

const wl_touch_listener touchListener = [] {
  wl_touch_listener on{};
  on.down = [](void* pressed, auto...) { notePress(pressed); };
  on.up = ignoreEvent;
  on.motion = ignoreEvent;
  on.frame = ignoreEvent;
  on.cancel = ignoreEvent;
  return on;
}();

}  // namespace

Input::Input(const Global& seat, bool& pressed)
    : pressed_(pressed), seat_(seat.bind(wl_seat_interface, 1, wl_seat_destroy)) {
  static const wl_seat_listener listener = {
      [](void* self, wl_seat*, uint32_t capabilities) { static_cast<Input*>(self)->listenTo(capabilities); },
      ignoreEvent,
  };
  wl_seat_add_listener(seat_.get(), &listener, this);
}

// A device that was unplugged never speaks again, so each one that comes back is asked for anew.
void Input::listenTo(uint32_t capabilities) {
  const auto follow = [&](uint32_t capability, auto& device, auto get, auto destroy, auto listen,
                          const auto& listener) {
    if (!(capabilities & capability)) {
      device.reset();
    } else if (!device) {
      device = own(get(seat_.get()), destroy);
      listen(device.get(), &listener, &pressed_);
    }
  };
  follow(WL_SEAT_CAPABILITY_KEYBOARD, keyboard_, wl_seat_get_keyboard, wl_keyboard_destroy,
         wl_keyboard_add_listener, keyboardListener);
  follow(WL_SEAT_CAPABILITY_POINTER, pointer_, wl_seat_get_pointer, wl_pointer_destroy,
         wl_pointer_add_listener, pointerListener);
  follow(WL_SEAT_CAPABILITY_TOUCH, touch_, wl_seat_get_touch, wl_touch_destroy, wl_touch_add_listener,
         touchListener);
}
