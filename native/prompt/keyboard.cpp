#include "keyboard.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace {

using namespace std::chrono_literals;

constexpr uint32_t controlU = 'U' & 0x1f;
constexpr const char* switchKeys = "Super+Space";

bool isControlCharacter(unsigned char byte) { return byte != '\t' && (byte < ' ' || byte == 0x7f); }

// Keys arrive in a bunch after a compositor has been busy switching an output on, so their own time tells
// the rhythm. Virtual keyboards give none.
uint32_t timeOfKey(uint32_t timeMs) {
  return timeMs != 0 ? timeMs : static_cast<uint32_t>(Clock::now().time_since_epoch() / 1ms);
}

}  // namespace

// The keyboard of one seat.
class Keyboard final : public Input {
 public:
  explicit Keyboard(Keyboards& shared) : shared_(shared) { shared_.all_.insert(shared_.all_.begin(), this); }
  ~Keyboard() override {
    focusLost();
    shared_.all_.erase(place());
  }

  Layouts& layouts() { return layouts_; }

  void keyChanged(uint32_t code, bool isDown, uint32_t timeMs) override {
    if (!isDown) {
      layouts_.keyChanged(code + firstKeycode, false);
      if (code == repeating_) focusLost();
      return;
    }
    moveToBack();
    shared_.repeatAt_ = never;
    xkb_state* const state = layouts_.state();
    if (!state) return;
    layouts_.keyChanged(code + firstKeycode, true);
    shared_.press(layouts_, code + firstKeycode, timeOfKey(timeMs));
    if (perSecond_ > 0 && xkb_state_key_get_one_sym(state, code + firstKeycode) == XKB_KEY_BackSpace) {
      repeating_ = code;
      shared_.repeatAt_ = Clock::now() + delay_;
      shared_.repeatInterval_ = Clock::duration(1s) / perSecond_;
    }
  }

  void keymapChanged(Descriptor xkbText, size_t size) override {
    focusLost();
    layouts_.setKeymap(std::move(xkbText), size);
  }

  void modifiersChanged(Modifiers modifiers) override {
    moveToBack();
    layouts_.setModifiers(modifiers);
  }

  void repeatChanged(int perSecond, int delayMs) override {
    perSecond_ = perSecond;
    delay_ = std::chrono::milliseconds(delayMs);
  }

  void focusLost() override {
    if (std::exchange(repeating_, std::nullopt)) shared_.repeatAt_ = never;
  }

  void keyboardRemoved() override { keymapChanged({}, 0); }

 private:
  std::vector<Keyboard*>::iterator place() {
    return std::find(shared_.all_.begin(), shared_.all_.end(), this);
  }
  void moveToBack() { std::rotate(place(), place() + 1, shared_.all_.end()); }

  Keyboards& shared_;
  Layouts layouts_;
  int perSecond_ = 25;
  std::chrono::milliseconds delay_ = 600ms;
  std::optional<uint32_t> repeating_;
};

std::unique_ptr<Input> Keyboards::add() { return std::make_unique<Keyboard>(*this); }

KeyboardLights Keyboards::lights() {
  for (auto each = all_.rbegin(); each != all_.rend(); ++each) {
    Layouts& layouts = (*each)->layouts();
    if (xkb_state* const state = layouts.state())
      return {layouts.name(), layouts.canSwitch() ? switchKeys : "", isActive(state, XKB_MOD_NAME_CAPS)};
  }
  return {};
}

void Keyboards::advance() {
  if (Clock::now() < repeatAt_) return;
  repeatAt_ = Clock::now() + repeatInterval_;
  dialogue_.erase();
}

void Keyboards::press(Layouts& layouts, xkb_keycode_t key, uint32_t timeMs) {
  // The screen does not show a dead key, which would spoil the next password however much later.
  if (dialogue_.hasForgotten()) composer_.cancel();
  xkb_state* const state = layouts.state();
  const xkb_keysym_t symbol = xkb_state_key_get_one_sym(state, key);
  const bool withControl = isActive(state, XKB_MOD_NAME_CTRL);
  const bool isShortcut = withControl || isActive(state, XKB_MOD_NAME_LOGO);
  if (symbol == XKB_KEY_Return || symbol == XKB_KEY_KP_Enter) {
    dialogue_.type(composer_.flush(), timeMs);
    dialogue_.submit(isActive(state, XKB_MOD_NAME_SHIFT));
  } else if (symbol == XKB_KEY_Escape) {
    composer_.cancel();
    dialogue_.escape();
  } else if (withControl && (symbol == XKB_KEY_BackSpace || xkb_state_key_get_utf32(state, key) == controlU ||
                             layouts.addedCharacter(key) == 'u')) {
    // The control character, unlike the symbol, is also found under a layout with no Latin letters.
    composer_.cancel();
    dialogue_.clear();
  } else if (symbol == XKB_KEY_BackSpace) {
    if (!composer_.cancel()) dialogue_.erase();
  } else if (symbol == XKB_KEY_ISO_Next_Group || (isShortcut && symbol == XKB_KEY_space)) {
    // Ctrl does as well, for a keyboard without Super and a compositor that keeps Super+Space to itself.
    layouts.switchToNext(symbol == XKB_KEY_ISO_Next_Group);
  } else if (!isShortcut) {
    type(layouts, key, timeMs);
  }
}

void Keyboards::type(Layouts& layouts, xkb_keycode_t key, uint32_t timeMs) {
  char keyText[64] = {layouts.addedCharacter(key)};
  xkb_keysym_t symbol = static_cast<unsigned char>(keyText[0]);
  if (symbol == 0) {
    symbol = xkb_state_key_get_one_sym(layouts.state(), key);
    xkb_state_key_get_utf8(layouts.state(), key, keyText, sizeof keyText);
  }
  std::string text = composer_.feed(symbol, isControlCharacter(keyText[0]) ? "" : keyText);
  dialogue_.type(text, timeMs);
  explicit_bzero(text.data(), text.size());
  explicit_bzero(keyText, sizeof keyText);
}
