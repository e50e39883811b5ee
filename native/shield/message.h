#pragma once

#include <string>
#include <vector>

#include "lock-client/picture.h"

// The shield's text. An indented line is a command to type, and stands out in a colour of its own.
class Message final : public Picture {
 public:
  explicit Message(const std::vector<std::string>& lines);

  // The text is wrapped and centred, and smaller if it would not fit.
  Scene compose(const Extent& output) override;

 private:
  std::vector<std::string> lines_;
};
