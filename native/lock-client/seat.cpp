#include "seat.h"

#include <utility>

namespace {

Input& inputOf(void* data) { return *static_cast<Input*>(data); }

const wl_keyboard_listener keyboardListener = [] {
  wl_keyboard_listener on{};
  on.keymap = [](void* input, wl_keyboard*, uint32_t format, int32_t fd, uint32_t size) {
    Descriptor text(fd);
    if (format == WL_KEYBOARD_KEYMAP_FORMAT_XKB_V1) inputOf(input).keymapChanged(std::move(text), size);
  };
  on.enter = ignoreEvent;
  on.leave = [](void* input, auto...) { inputOf(input).focusLost(); };
  on.modifiers = [](void* input, wl_keyboard*, uint32_t, auto... masks) {
    inputOf(input).modifiersChanged({masks...});
  };
  on.key = [](void* input, wl_keyboard*, uint32_t, uint32_t timeMs, uint32_t code, uint32_t state) {
    inputOf(input).keyChanged(code, state == WL_KEYBOARD_KEY_STATE_PRESSED, timeMs);
  };
  on.repeat_info = [](void* input, wl_keyboard*, int32_t perSecond, int32_t delayMs) {
    inputOf(input).repeatChanged(perSecond, delayMs);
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
  on.button = [](void* input, wl_pointer*, uint32_t, uint32_t, uint32_t, uint32_t state) {
    if (state == WL_POINTER_BUTTON_STATE_PRESSED) inputOf(input).clicked();
  };
  return on;
}();

const wl_touch_listener touchListener = [] {
  wl_touch_listener on{};
  on.down = [](void* input, auto...) { inputOf(input).clicked(); };
  on.up = ignoreEvent;
  on.motion = ignoreEvent;
  on.frame = ignoreEvent;
  on.cancel = ignoreEvent;
  return on;
}();

}  // namespace

Seat::Seat(const Global& seat, std::unique_ptr<Input> input)
    : input_(std::move(input)),
      seat_(seat.bind(wl_seat_interface, WL_KEYBOARD_REPEAT_INFO_SINCE_VERSION, wl_seat_destroy)) {
  static const wl_seat_listener listener = {
      [](void* self, wl_seat*, uint32_t capabilities) { static_cast<Seat*>(self)->listenTo(capabilities); },
      ignoreEvent,
  };
  wl_seat_add_listener(seat_.get(), &listener, this);
}

// A device that was unplugged never speaks again, so each one that comes back is asked for anew.
void Seat::listenTo(uint32_t capabilities) {
  const auto follow = [&](uint32_t capability, auto& device, auto get, auto destroy, auto listen,
                          const auto& listener) {
    if (!(capabilities & capability)) {
      device.reset();
    } else if (!device) {
      device = own(get(seat_.get()), destroy);
      listen(device.get(), &listener, input_.get());
    }
  };
  if (keyboard_ && !(capabilities & WL_SEAT_CAPABILITY_KEYBOARD)) input_->keyboardRemoved();
  follow(WL_SEAT_CAPABILITY_KEYBOARD, keyboard_, wl_seat_get_keyboard, wl_keyboard_destroy,
         wl_keyboard_add_listener, keyboardListener);
  follow(WL_SEAT_CAPABILITY_POINTER, pointer_, wl_seat_get_pointer, wl_pointer_destroy,
         wl_pointer_add_listener, pointerListener);
  follow(WL_SEAT_CAPABILITY_TOUCH, touch_, wl_seat_get_touch, wl_touch_destroy, wl_touch_add_listener,
         touchListener);
}
