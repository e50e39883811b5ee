#pragma once

#include <map>
#include <string_view>
#include <vector>

#include "lock-client/picture.h"

// Paints smooth shapes and text. Its unit is the font's dot, and it clips to the canvas.
class Brush {
 public:
  struct Box {
    float left, top, width, height;
  };

  Brush(const Canvas& canvas, int pixelsPerDot) : canvas_(canvas), dot_(pixelsPerDot) {}

  void roundedBox(Box box, float radius, uint32_t colour);
  // `text` is printable ASCII.
  void write(std::string_view text, int left, int top, uint32_t colour);

 private:
  void blend(int x, int y, uint32_t colour, float cover);

  const Canvas& canvas_;
  int dot_;
  // How much of each pixel a glyph covers.
  std::map<char, std::vector<float>> glyphs_;
};
