#include "message.h"

#include <algorithm>

#include "lock-client/font.h"
#include "lock-client/text.h"

namespace {

constexpr uint32_t backgroundColour = 0xff101828;
constexpr uint32_t proseColour = 0xffe4e7ec;
constexpr uint32_t commandColour = 0xfffec84b;

constexpr int marginCells = 2;
constexpr int widestRow = 100;
constexpr int narrowestRow = 16;

void paintGlyph(const Canvas& canvas, char character, int left, int top, int dot, uint32_t colour) {
  for (int y = 0; y < glyphHeight * dot; y++) {
    for (int x = 0; x < glyphWidth * dot; x++) {
      uint32_t* pixel = canvas.at(left + x, top + y);
      if (pixel && glyphHasDot(character, x / dot, y / dot)) *pixel = colour;
    }
  }
}

std::vector<Patch> centred(const Extent& output, const std::vector<Row>& rows, int dot) {
  const auto widthOf = [&](const Row& row) { return static_cast<int>(row.text.size()) * cellWidth * dot; };
  int widest = 0;
  for (const Row& row : rows) widest = std::max(widest, widthOf(row));
  const int left = std::max(0, (output.width - widest) / 2);
  int top = std::max(0, (output.height - static_cast<int>(rows.size()) * cellHeight * dot) / 2);
  std::vector<Patch> patches;
  for (const Row& row : rows) {
    const auto paint = [=](const Canvas& canvas) {
      int x = left;
      for (const char character : row.text) {
        paintGlyph(canvas, character, x, top, dot, row.isCommand ? commandColour : proseColour);
        x += cellWidth * dot;
      }
    };
    // A dot more on each side lets a compositor that scales it blur the letters' edges.
    const Area area{left - dot, top - dot, widthOf(row) + dot, (glyphHeight + 2) * dot};
    if (!row.text.empty()) patches.push_back({area, row.text, paint});
    top += cellHeight * dot;
  }
  return patches;
}

}  // namespace

Message::Message(const std::vector<std::string>& lines) {
  for (const std::string& line : lines) lines_.push_back(printable(line));
}

Scene Message::compose(const Extent& output) {
  const int dotThatFillsWidth = output.width / (cellWidth * (widestRow + 2 * marginCells));
  for (int dot = std::max(2 * output.scale, dotThatFillsWidth);; dot--) {
    const int columns =
        std::clamp(output.width / (cellWidth * dot) - 2 * marginCells, narrowestRow, widestRow);
    const std::vector<Row> rows = wrap(lines_, columns);
    const bool fits = static_cast<int>(rows.size()) * cellHeight * dot <= output.height;
    if (fits || dot == 1) return {backgroundColour, nullptr, centred(output, rows, dot)};
  }
}
