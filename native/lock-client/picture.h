#pragma once

#include <cstdint>

// XRGB pixels, row after row.
struct Canvas {
  uint32_t* pixels;
  int width;
  int height;
  int scale;
};

// What every output shows.
class Picture {
 public:
  // Fills the whole canvas.
  virtual void paint(const Canvas& canvas) const = 0;

 protected:
  ~Picture() = default;
};
