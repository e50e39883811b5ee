#pragma once

#include <string>
#include <tuple>
#include <vector>

struct Remark {
  std::string text;
  bool isError = false;

  bool operator==(const Remark& other) const { return text == other.text && isError == other.isError; }
};

struct KeyboardLights {
  std::string layout;
  // The keys that switch to the next layout, as in "Super+Space". Empty if there is only one.
  std::string switchKeys;
  bool capsLock = false;
};

// All that the screen can show. A hidden entry has no place in it, beyond the fact that there is one.
struct View {
  enum class Field { empty, hidden, visible, checking };

  Field field = Field::empty;
  std::string visibleEntry;
  // Changes at random with each key that edits a hidden entry, so it tells nothing of the length.
  unsigned keyMark = 0;
  // Empty until PAM asks something that the entry has not answered already.
  std::string question;
  Remark status;
  std::vector<Remark> messages;
  bool showsRecovery = false;
  KeyboardLights lights;
  // The last attempt was refused, so the layout and Caps Lock are worth pointing out.
  bool wasRefused = false;
  // The outputs are off.
  bool isDark = false;

  auto parts() const {
    return std::tie(field, visibleEntry, keyMark, question, status, messages, showsRecovery, lights.layout,
                    lights.switchKeys, lights.capsLock, wasRefused, isDark);
  }
};
