#include "brush.h"

#include <algorithm>
#include <cmath>

#include "lock-client/font.h"

namespace {

constexpr float strokeRadius = 0.45f;

// For a pixel whose centre is that many pixels outside a shape.
float coverAt(float distance) { return std::clamp(0.5f - distance, 0.0f, 1.0f); }

// Draws the font with a round pen that joins neighbouring dots, so that it has no steps at any size.
std::vector<float> traceGlyph(char character, int dot) {
  const int width = glyphWidth * dot;
  std::vector<float> cover(static_cast<size_t>(width) * glyphHeight * dot);
  const auto has = [&](int x, int y) {
    return x >= 0 && x < glyphWidth && y < glyphHeight && glyphHasDot(character, x, y);
  };
  const auto stroke = [&](int x, int y, int right, int down) {
    const float squaredLength = std::max(1, right * right + down * down);
    for (int row = y * dot; row < (y + down + 1) * dot; row++) {
      for (int column = std::min(x, x + right) * dot; column < (std::max(x, x + right) + 1) * dot; column++) {
        const float dx = (column + 0.5f) / dot - (x + 0.5f);
        const float dy = (row + 0.5f) / dot - (y + 0.5f);
        const float along = std::clamp((dx * right + dy * down) / squaredLength, 0.0f, 1.0f);
        const float distance = std::hypot(dx - along * right, dy - along * down) - strokeRadius;
        float& pixel = cover[row * width + column];
        pixel = std::max(pixel, coverAt(distance * dot));
      }
    }
  };
  for (int y = 0; y < glyphHeight; y++) {
    for (int x = 0; x < glyphWidth; x++) {
      if (!has(x, y)) continue;
      stroke(x, y, has(x + 1, y), 0);
      stroke(x, y, 0, has(x, y + 1));
      for (const int side : {-1, 1}) {
        if (has(x + side, y + 1) && !has(x + side, y) && !has(x, y + 1)) stroke(x, y, side, 1);
      }
    }
  }
  return cover;
}

}  // namespace

void Brush::blend(int x, int y, uint32_t colour, float cover) {
  uint32_t* pixel = cover > 0 ? canvas_.at(x, y) : nullptr;
  if (!pixel) return;
  const auto weight = static_cast<uint32_t>(cover * 256);
  const auto mix = [&](int shift) {
    constexpr uint32_t two = 0xff00ff;
    return (((colour >> shift & two) * weight + (*pixel >> shift & two) * (256 - weight)) >> 8 & two)
           << shift;
  };
  *pixel = mix(0) | mix(8);
}

void Brush::roundedBox(Box box, float radius, uint32_t colour) {
  // How far a pixel's centre is beyond the straight part of a side.
  const auto beyond = [&](int pixel, float start, float length) {
    return std::max(0.0f, std::abs(pixel + 0.5f - (start + length / 2)) - (length / 2 - radius));
  };
  for (int y = static_cast<int>(box.top); y < box.top + box.height; y++) {
    const float dy = beyond(y, box.top, box.height);
    for (int x = static_cast<int>(box.left); x < box.left + box.width; x++) {
      const float dx = beyond(x, box.left, box.width);
      blend(x, y, colour, coverAt(std::sqrt(dx * dx + dy * dy) - radius));
    }
  }
}

void Brush::disc(float x, float y, float radius, uint32_t colour) {
  roundedBox({x - radius, y - radius, 2 * radius, 2 * radius}, radius, colour);
}

void Brush::stamp(const Mask& mask, int left, int top, uint32_t colour) {
  const uint8_t* cover = mask.cover;
  for (int y = 0; y < mask.height; y++) {
    for (int x = 0; x < mask.width; x++) blend(left + x, top + y, colour, *cover++ / 255.0f);
  }
}

void Brush::write(std::string_view text, int left, int top, int dot, uint32_t colour) {
  const int width = glyphWidth * dot;
  for (const char character : text) {
    std::vector<float>& cover = glyphs_[{character, dot}];
    if (cover.empty()) cover = traceGlyph(character, dot);
    for (int at = 0; at < static_cast<int>(cover.size()); at++)
      blend(left + at % width, top + at / width, colour, cover[at]);
    left += cellWidth * dot;
  }
}
