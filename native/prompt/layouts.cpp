#include "layouts.h"

#include <sys/mman.h>

#include <cstring>
#include <utility>

#include "lock-client/program.h"

namespace {

using namespace std::string_view_literals;

constexpr const char* addedName = "English (US)";
// By the kernel's key codes.
constexpr auto usPlain = "\0\0001234567890-=\0\0qwertyuiop[]\0\0asdfghjkl;'`\0\\zxcvbnm,./"sv;
constexpr auto usShifted = "\0\0!@#$%^&*()_+\0\0QWERTYUIOP{}\0\0ASDFGHJKL:\"~\0|ZXCVBNM<>?"sv;

xkb_context* context() {
  // A compositor's keymap is complete, so no file is needed.
  static xkb_context* const context = xkb_context_new(XKB_CONTEXT_NO_DEFAULT_INCLUDES);
  if (!context) fail("cannot read the keymap", "libxkbcommon does not start");
  xkb_context_set_log_level(context, XKB_LOG_LEVEL_CRITICAL);
  return context;
}

Owned<xkb_state> loadKeymap(const Descriptor& file, size_t size) {
  void* const mapped = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file.get(), 0);
  if (mapped == MAP_FAILED) return nullptr;
  const char* const text = static_cast<const char*>(mapped);
  const auto keymap = own(xkb_keymap_new_from_buffer(context(), text, strnlen(text, size),
                                                     XKB_KEYMAP_FORMAT_TEXT_V1, XKB_KEYMAP_COMPILE_NO_FLAGS),
                          xkb_keymap_unref);
  munmap(mapped, size);
  return own(keymap ? xkb_state_new(keymap.get()) : nullptr, xkb_state_unref);
}

// Some layouts of other scripts have a stray Latin letter, so most of the alphabet must be there.
bool isLatin(xkb_keymap* keymap, xkb_layout_index_t layout) {
  int letters = 0;
  for (xkb_keycode_t key = firstKeycode; key < firstKeycode + usPlain.size(); key++) {
    const xkb_keysym_t* symbols = nullptr;
    if (xkb_keymap_key_get_syms_by_level(keymap, key, layout, 0, &symbols) == 1)
      letters += symbols[0] >= XKB_KEY_a && symbols[0] <= XKB_KEY_z;
  }
  return letters > 13;
}

xkb_mod_mask_t modifiersOf(xkb_keymap* keymap, xkb_keycode_t key, xkb_layout_index_t layout) {
  const auto trial = own(xkb_state_new(keymap), xkb_state_unref);
  if (!trial) return 0;
  xkb_state_update_mask(trial.get(), 0, 0, 0, 0, 0, layout);
  xkb_state_update_key(trial.get(), key, XKB_KEY_DOWN);
  return xkb_state_serialize_mods(trial.get(), XKB_STATE_MODS_DEPRESSED);
}

}  // namespace

void Layouts::setKeymap(Descriptor xkbText, size_t size) {
  unreadKeymap_ = std::move(xkbText);
  keymapSize_ = size;
  state_.reset();
  modifiers_.reset();
  held_.clear();
}

// The layout that was active at the lock does not count, but a switch that the compositor makes later does.
// A switch changes nothing else. Hyprland tells another keyboard's layout only along with its first Shift.
void Layouts::setModifiers(Input::Modifiers modifiers) {
  const bool isSwitch = modifiers_ && modifiers_->layout != modifiers.layout &&
                        modifiers_->depressed == modifiers.depressed &&
                        modifiers_->locked == modifiers.locked;
  if (isSwitch && !std::exchange(awaitsEcho_, false) && state() && modifiers.layout < count_) {
    current_ = modifiers.layout;
    chosen_ = name();
  }
  modifiers_ = modifiers;
}

void Layouts::keyChanged(xkb_keycode_t key, bool isDown) {
  held_.erase(key);
  if (!isDown) return;
  awaitsEcho_ = false;
  if (!modifiers_) return;
  xkb_keymap* const keymap = xkb_state_get_keymap(state_.get());
  const Meaning meaning{modifiersOf(keymap, key, modifiers_->layout), modifiersOf(keymap, key, current_)};
  if (meaning.desktop != meaning.prompt) held_[key] = meaning;
}

void Layouts::switchToNext(bool isEchoed) {
  awaitsEcho_ = isEchoed;
  current_ = (current_ + 1) % count_;
  chosen_ = name();
}

void Layouts::readKeymap(const Descriptor& file) {
  state_ = loadKeymap(file, keymapSize_);
  // The screen stays locked, and the next locker may do better than one that takes no keys.
  if (!state_) fail("cannot read the keymap", "libxkbcommon does not accept the compositor's");
  xkb_keymap* const keymap = xkb_state_get_keymap(state_.get());
  count_ = std::max(xkb_keymap_num_layouts(keymap), 1U);
  for (current_ = 0; current_ < count_ && !isLatin(keymap, current_);) current_++;
  if (current_ == count_) {
    current_ = 0;
    // A keymap without a name is made up by a program that types, and needs no other layout.
    if (!name().empty()) count_++;
  }
  for (xkb_layout_index_t layout = 0; layout < count_; layout++) {
    if (!chosen_.empty() && nameOf(layout) == chosen_) current_ = layout;
  }
}

xkb_state* Layouts::state() {
  if (const Descriptor file = std::move(unreadKeymap_)) readKeymap(file);
  if (!state_) return nullptr;
  const Input::Modifiers now = modifiers_.value_or(Input::Modifiers{});
  xkb_mod_mask_t depressed = now.depressed;
  for (const auto& [key, meaning] : held_) {
    // A key whose release went elsewhere is no longer down for the compositor.
    if ((now.depressed & meaning.desktop) == meaning.desktop)
      depressed = (depressed & ~meaning.desktop) | meaning.prompt;
  }
  xkb_state_update_mask(state_.get(), depressed, now.latched, now.locked, 0, 0, current_);
  return state_.get();
}

bool Layouts::isAdded(xkb_layout_index_t layout) const {
  return layout > 0 && layout == xkb_keymap_num_layouts(xkb_state_get_keymap(state_.get()));
}

std::string Layouts::nameOf(xkb_layout_index_t layout) const {
  if (isAdded(layout)) return addedName;
  const char* const name = xkb_keymap_layout_get_name(xkb_state_get_keymap(state_.get()), layout);
  return name ? name : "";
}

std::string Layouts::name() const { return nameOf(current_); }

char Layouts::addedCharacter(xkb_keycode_t key) const {
  const size_t code = key - firstKeycode;
  if (!isAdded(current_) || code >= usPlain.size()) return 0;
  const bool isLetter = usPlain[code] >= 'a' && usPlain[code] <= 'z';
  const bool isCapital = isLetter && isActive(state_.get(), XKB_MOD_NAME_CAPS);
  return isActive(state_.get(), XKB_MOD_NAME_SHIFT) != isCapital ? usShifted[code] : usPlain[code];
}
