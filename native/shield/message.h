#pragma once

#include <cstdint>
#include <string>
#include <vector>

// XRGB pixels, row after row.
struct Canvas {
  uint32_t* pixels;
  int width;
  int height;
  int scale;
};

// The shield's text. An indented line is a command to type, and stands out in a colour of its own.
class Message {
 public:
  explicit Message(const std::vector<std::string>& lines);

  // Fills the whole canvas, with the text wrapped and centred, and smaller if it would not fit.
  void paint(const Canvas& canvas) const;

 private:
  std::vector<std::string> lines_;
};
