// What an output shows: a backdrop that the compositor stretches, and small patches on top of it.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "common/descriptor.h"

// An output, in the pixels of our buffers. `scale` of them make one of the compositor's logical pixels.
struct Extent {
  int width, height, scale;
};

// A part of an output, in the same pixels.
struct Area {
  int left, top, width, height;

  bool operator==(const Area& other) const {
    return std::tie(left, top, width, height) == std::tie(other.left, other.top, other.width, other.height);
  }
};

// The premultiplied ARGB pixels of an area, row after row. They start transparent.
struct Canvas : Area {
  uint32_t* pixels;

  // Null for a point of the output that is not on the canvas.
  uint32_t* at(int x, int y) const {
    const bool isInside = x >= left && x < left + width && y >= top && y < top + height;
    return isInside ? &pixels[(y - top) * width + x - left] : nullptr;
  }
};

struct Patch {
  Area area;
  // The patch is painted again only when this or its area changes.
  std::string content;
  std::function<void(const Canvas&)> paint;
};

// XRGB pixels in a file that cannot shrink.
struct Image {
  Descriptor file;
  int width, height;
};

struct Scene {
  uint32_t colour;
  // If there is one, it takes the colour's place.
  std::shared_ptr<const Image> image;
  // Without a list, the output keeps the patches that it has.
  std::optional<std::vector<Patch>> patches;
};

class Picture {
 public:
  virtual Scene compose(const Extent& output) = 0;

 protected:
  ~Picture() = default;
};
