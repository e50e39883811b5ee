#pragma once

#include <memory>

#include "protocol.h"

struct Photo {
  Size size;
  // XRGB, row after row.
  std::unique_ptr<uint32_t[]> pixels;
  // EXIF's number for how it must be turned and mirrored to stand upright, from 1 to 8.
  int orientation;
};

inline bool liesOnItsSide(int orientation) { return orientation >= 5; }

// Decodes a PNG or JPEG file, perhaps at a smaller size that still fills `output`. Gives up on a bad one.
Photo decode(std::string_view file, Size output);
