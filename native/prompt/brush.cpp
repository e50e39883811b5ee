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
  if (cover <= 0 || x < 0 || y < 0 || x >= canvas_.width || y >= canvas_.height) return;
  uint32_t& pixel = canvas_.pixels[y * canvas_.width + x];
  const auto weight = static_cast<uint32_t>(cover * 256);
  const auto mix = [&](uint32_t channels) {
    return ((colour & channels) * weight + (pixel & channels) * (256 - weight)) >> 8 & channels;
  };
  pixel = 0xff000000 | mix(0xff00ff) | mix(0x00ff00);
}

void Brush::roundedBox(Box box, float radius, uint32_t colour) {
  // How far a pixel's centre is beyond the straight part of a side.
  const auto beyond = [&](int pixel, float start, float length) {
    return std::max(0.0f,
                    std::abs(pixel + 0.5f - (start + length / 2) * dot_) - (length / 2 - radius) * dot_);
  };
  for (int y = static_cast<int>(box.top * dot_); y < (box.top + box.height) * dot_; y++) {
    const float dy = beyond(y, box.top, box.height);
    for (int x = static_cast<int>(box.left * dot_); x < (box.left + box.width) * dot_; x++) {
      const float dx = beyond(x, box.left, box.width);
      blend(x, y, colour, coverAt(std::sqrt(dx * dx + dy * dy) - radius * dot_));
    }
  }
}

void Brush::write(std::string_view text, int left, int top, uint32_t colour) {
  const int width = glyphWidth * dot_;
  for (const char character : text) {
    std::vector<float>& cover = glyphs_[character];
    if (cover.empty()) cover = traceGlyph(character, dot_);
    for (int at = 0; at < static_cast<int>(cover.size()); at++)
      blend(left * dot_ + at % width, top * dot_ + at / width, colour, cover[at]);
    left += cellWidth;
  }
}
