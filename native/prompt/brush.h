#pragma once

#include <map>
#include <string_view>
#include <vector>

#include "lock-client/picture.h"

// How much of each pixel a row of text covers, out of 255.
struct Mask {
  int width, height;
  const uint8_t* cover;
};

// Paints smooth shapes and text, in the output's pixels, and clips to the canvas.
// A colour is premultiplied ARGB, and replaces what was there.
class Brush {
 public:
  struct Box {
    float left, top, width, height;
  };

  explicit Brush(const Canvas& canvas) : canvas_(canvas) {}

  void roundedBox(Box box, float radius, uint32_t colour);
  void disc(float x, float y, float radius, uint32_t colour);
  void stamp(const Mask& mask, int left, int top, uint32_t colour);
  // In the built-in font, with `dot` pixels to its dot. `text` is printable ASCII.
  void write(std::string_view text, int left, int top, int dot, uint32_t colour);

 private:
  void blend(int x, int y, uint32_t colour, float cover);

  const Canvas& canvas_;
  // How much of each pixel a glyph covers, by its character and its dot.
  std::map<std::pair<char, int>, std::vector<float>> glyphs_;
};
