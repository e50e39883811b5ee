// Turns text into rows that a brush can draw, in the system's font or in the built-in one.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "brush.h"
#include "painter/protocol.h"

// Gives a mask for each row of the text, or none while they are not ready. It may tell another process.
using SystemFont = std::function<std::vector<Mask>(const Style& style, const std::string& text)>;

enum class Role { clock, title, body, command };

struct Line {
  int width, height;
  // Equal lines look alike.
  std::string content;
  std::function<void(Brush& brush, int left, int top)> draw;
};
using Lines = std::vector<Line>;

class Lettering {
 public:
  // Sizes follow `dot`, the pixels to a dot of the built-in font. That font is used if `font` is empty.
  Lettering(const SystemFont& font, float dot) : font_(font), dot_(dot) {}

  bool isBuiltIn() const { return !font_; }
  float dot() const { return dot_; }
  int pixels(float dots) const { return static_cast<int>(dots * dot_); }
  // The built-in font is sharp only on whole dots.
  int snapped(int at) const { return isBuiltIn() ? at / pixels(1) * pixels(1) : at; }

  // Any bytes, wrapped to that many pixels. What needs more rows is cut short.
  Lines set(const std::string& text, Role role, uint32_t colour, int width, int mostRows) const;
  // As much of its end as fits. The text may be secret, and does not leave this process.
  Line setEntry(const std::string& text, uint32_t colour, int width) const;

 private:
  Style styleOf(Role role, int width, int mostRows) const;
  size_t columnsIn(int width) const;
  Line builtInLine(const std::string& text, uint32_t colour) const;

  const SystemFont& font_;
  float dot_;
};
