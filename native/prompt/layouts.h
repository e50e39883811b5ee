#pragma once

#include <xkbcommon/xkbcommon.h>

#include <map>
#include <optional>
#include <string>

#include "common/descriptor.h"
#include "common/proxy.h"
#include "lock-client/seat.h"

// A keyboard's keymap, and which of its layouts the prompt uses. The compositor is never told, so the
// desktop keeps its layout.
class Layouts {
 public:
  // A keymap is slow to read, so that waits until it is needed, which is after the lock.
  void setKeymap(Descriptor xkbText, size_t size);
  void setModifiers(Input::Modifiers modifiers);
  // Call it for each key, before reading that key. A press needs a keymap.
  void keyChanged(xkb_keycode_t key, bool isDown);
  // `isEchoed`: the compositor acts on the same key, but counts on from the desktop's layout.
  void switchToNext(bool isEchoed);

  // With the prompt's layout. Null while there is no keymap. The rest needs one.
  xkb_state* state();
  std::string name() const;
  bool canSwitch() const { return count_ > 1; }
  // The key's character if the US layout that we add to a keymap without Latin letters is in use, or else 0.
  char addedCharacter(xkb_keycode_t key) const;

 private:
  // What a key holds down in the desktop's layout and in the prompt's. Right Alt is AltGr in only some.
  struct Meaning {
    xkb_mod_mask_t desktop, prompt;
  };

  void readKeymap(const Descriptor& file);
  std::string nameOf(xkb_layout_index_t layout) const;
  bool isAdded(xkb_layout_index_t layout) const;

  Descriptor unreadKeymap_;
  size_t keymapSize_ = 0;
  Owned<xkb_state> state_;
  // Empty until the compositor has sent them for this keymap.
  std::optional<Input::Modifiers> modifiers_;
  // The keys that are down, and whose two meanings differ.
  std::map<xkb_keycode_t, Meaning> held_;
  bool awaitsEcho_ = false;
  xkb_layout_index_t count_ = 0;
  xkb_layout_index_t current_ = 0;
  // The owner's choice. It goes by name, since each of a seat's keyboards may bring another keymap.
  std::string chosen_;
};

inline bool isActive(xkb_state* state, const char* modifier) {
  return xkb_state_mod_name_is_active(state, modifier, XKB_STATE_MODS_EFFECTIVE) > 0;
}

// XKB's number for the kernel's key 0.
constexpr xkb_keycode_t firstKeycode = 8;
