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
  bool capsLock = false;
};

// All that the screen can show. A hidden entry has no place in it, beyond the fact that there is one.
struct View {
  enum class Field { empty, hidden, visible, checking };

  Field field = Field::empty;
  std::string visibleEntry;
  // Empty until PAM asks something that the entry has not answered already.
  std::string question;
  Remark status;
  std::vector<Remark> messages;
  bool showsRecovery = false;
  KeyboardLights lights;

  auto parts() const {
    return std::tie(field, visibleEntry, question, status, messages, showsRecovery, lights.layout,
                    lights.capsLock);
  }
};
