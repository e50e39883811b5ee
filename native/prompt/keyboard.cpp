#include "keyboard.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <utility>

namespace {

using namespace std::chrono_literals;

constexpr xkb_keycode_t firstKeycode = 8;
constexpr uint32_t controlU = 'U' & 0x1f;

bool isActive(xkb_state* state, const char* modifier) {
  return xkb_state_mod_name_is_active(state, modifier, XKB_STATE_MODS_EFFECTIVE) > 0;
}

const char* userLocale() {
  for (const char* variable : {"LC_ALL", "LC_CTYPE", "LANG"}) {
    const char* const value = std::getenv(variable);
    if (value && *value) return value;
  }
  return "C";
}

Owned<xkb_compose_state> loadComposer(xkb_context* context) {
  for (const char* locale : {userLocale(), "en_US.UTF-8"}) {
    const auto table = own(xkb_compose_table_new_from_locale(context, locale, XKB_COMPOSE_COMPILE_NO_FLAGS),
                           xkb_compose_table_unref);
    if (table)
      return own(xkb_compose_state_new(table.get(), XKB_COMPOSE_STATE_NO_FLAGS), xkb_compose_state_unref);
  }
  return nullptr;
}

Owned<xkb_state> loadKeymap(xkb_context* context, const Descriptor& file, size_t size) {
  void* const mapped = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file.get(), 0);
  if (mapped == MAP_FAILED) return nullptr;
  const char* const text = static_cast<const char*>(mapped);
  const auto keymap = own(xkb_keymap_new_from_buffer(context, text, strnlen(text, size),
                                                     XKB_KEYMAP_FORMAT_TEXT_V1, XKB_KEYMAP_COMPILE_NO_FLAGS),
                          xkb_keymap_unref);
  munmap(mapped, size);
  return own(keymap ? xkb_state_new(keymap.get()) : nullptr, xkb_state_unref);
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

  // Null while there is no keymap.
  xkb_state* state() {
    if (const Descriptor file = std::move(unreadKeymap_)) {
      state_ = loadKeymap(shared_.context(), file, keymapSize_);
      // The screen stays locked, and the next locker may do better than one that takes no keys.
      if (!state_) fail("cannot read the keymap", "libxkbcommon does not accept the compositor's");
    }
    if (state_)
      xkb_state_update_mask(state_.get(), modifiers_.depressed, modifiers_.latched, modifiers_.locked, 0, 0,
                            modifiers_.layout);
    return state_.get();
  }

  void keyChanged(uint32_t code, bool isDown) override {
    if (!isDown) {
      if (code == repeating_) focusLost();
      return;
    }
    moveToBack();
    shared_.repeatAt_ = never;
    xkb_state* const now = state();
    if (!now) return;
    shared_.press(now, code + firstKeycode);
    if (perSecond_ > 0 && xkb_state_key_get_one_sym(now, code + firstKeycode) == XKB_KEY_BackSpace) {
      repeating_ = code;
      shared_.repeatAt_ = Clock::now() + delay_;
      shared_.repeatInterval_ = Clock::duration(1s) / perSecond_;
    }
  }

  void keymapChanged(Descriptor xkbText, size_t size) override {
    focusLost();
    unreadKeymap_ = std::move(xkbText);
    keymapSize_ = size;
  }

  void modifiersChanged(Modifiers modifiers) override {
    moveToBack();
    modifiers_ = modifiers;
  }

  void repeatChanged(int perSecond, int delayMs) override {
    perSecond_ = perSecond;
    delay_ = std::chrono::milliseconds(delayMs);
  }

  void focusLost() override {
    if (std::exchange(repeating_, std::nullopt)) shared_.repeatAt_ = never;
  }

  void keyboardRemoved() override {
    keymapChanged({}, 0);
    state_.reset();
    modifiers_ = {};
  }

 private:
  std::vector<Keyboard*>::iterator place() {
    return std::find(shared_.all_.begin(), shared_.all_.end(), this);
  }
  void moveToBack() { std::rotate(place(), place() + 1, shared_.all_.end()); }

  Keyboards& shared_;
  Descriptor unreadKeymap_;
  size_t keymapSize_ = 0;
  Owned<xkb_state> state_;
  Modifiers modifiers_{};
  int perSecond_ = 25;
  std::chrono::milliseconds delay_ = 600ms;
  std::optional<uint32_t> repeating_;
};

std::unique_ptr<Input> Keyboards::add() { return std::make_unique<Keyboard>(*this); }

KeyboardLights Keyboards::lights() {
  for (auto each = all_.rbegin(); each != all_.rend(); ++each) {
    xkb_state* const state = (*each)->state();
    if (!state) continue;
    const char* const name = xkb_keymap_layout_get_name(
        xkb_state_get_keymap(state), xkb_state_serialize_layout(state, XKB_STATE_LAYOUT_EFFECTIVE));
    return {name ? name : "", "", isActive(state, XKB_MOD_NAME_CAPS)};
  }
  return {};
}

void Keyboards::advance() {
  if (Clock::now() < repeatAt_) return;
  repeatAt_ = Clock::now() + repeatInterval_;
  dialogue_.erase();
}

xkb_context* Keyboards::context() {
  if (!context_) {
    // A compositor's keymap is complete, so no file is needed.
    context_ = own(xkb_context_new(XKB_CONTEXT_NO_DEFAULT_INCLUDES), xkb_context_unref);
    if (!context_) fail("cannot read the keymap", "libxkbcommon does not start");
    xkb_context_set_log_level(context_.get(), XKB_LOG_LEVEL_CRITICAL);
  }
  return context_.get();
}

xkb_compose_state* Keyboards::composer() {
  if (!composer_) composer_ = loadComposer(context());
  return composer_->get();
}

bool Keyboards::stopComposing() {
  if (!composer()) return false;
  const bool wasComposing = xkb_compose_state_get_status(composer()) == XKB_COMPOSE_COMPOSING;
  xkb_compose_state_reset(composer());
  return wasComposing;
}

void Keyboards::press(xkb_state* state, xkb_keycode_t key) {
  // The screen does not show a dead key, which would spoil the next password however much later.
  if (dialogue_.hasForgotten()) stopComposing();
  const xkb_keysym_t symbol = xkb_state_key_get_one_sym(state, key);
  const bool withControl = isActive(state, XKB_MOD_NAME_CTRL);
  if (symbol == XKB_KEY_Return || symbol == XKB_KEY_KP_Enter) {
    stopComposing();
    dialogue_.submit();
  } else if (symbol == XKB_KEY_Escape) {
    stopComposing();
    dialogue_.escape();
  } else if (withControl &&
             (symbol == XKB_KEY_BackSpace || xkb_state_key_get_utf32(state, key) == controlU)) {
    // The control character, unlike the symbol, is also found under a layout with no Latin letters.
    stopComposing();
    dialogue_.clear();
  } else if (symbol == XKB_KEY_BackSpace) {
    if (!stopComposing()) dialogue_.erase();
  } else if (!withControl && !isActive(state, XKB_MOD_NAME_LOGO)) {
    type(state, key);
  }
}

void Keyboards::type(xkb_state* state, xkb_keycode_t key) {
  xkb_compose_status status = XKB_COMPOSE_NOTHING;
  if (composer()) {
    xkb_compose_state_feed(composer(), xkb_state_key_get_one_sym(state, key));
    status = xkb_compose_state_get_status(composer());
  }
  if (status == XKB_COMPOSE_COMPOSING) return dialogue_.noteKey();

  char text[256] = "";
  if (status == XKB_COMPOSE_COMPOSED) xkb_compose_state_get_utf8(composer(), text, sizeof text);
  if (status == XKB_COMPOSE_NOTHING) xkb_state_key_get_utf8(state, key, text, sizeof text);
  stopComposing();
  const unsigned char first = text[0];
  if (first == '\t' || (first >= ' ' && first != 0x7f)) dialogue_.type(text);
  explicit_bzero(text, sizeof text);
}
