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
  const int width = std::min(glyphWidth * dot, canvas.width - left);
  const int height = std::min(glyphHeight * dot, canvas.height - top);
  for (int y = 0; y < height; y++) {
    for (int x = 0; x < width; x++) {
      if (glyphHasDot(character, x / dot, y / dot))
        canvas.pixels[(top + y) * canvas.width + left + x] = colour;
    }
  }
}

void paintCentred(const Canvas& canvas, const std::vector<Row>& rows, int dot) {
  size_t longest = 0;
  for (const Row& row : rows) longest = std::max(longest, row.text.size());
  const int left = std::max(0, (canvas.width - static_cast<int>(longest) * cellWidth * dot) / 2);
  int top = std::max(0, (canvas.height - static_cast<int>(rows.size()) * cellHeight * dot) / 2);
  for (const Row& row : rows) {
    int x = left;
    for (const char character : row.text) {
      paintGlyph(canvas, character, x, top, dot, row.isCommand ? commandColour : proseColour);
      x += cellWidth * dot;
    }
    top += cellHeight * dot;
  }
}

}  // namespace

Message::Message(const std::vector<std::string>& lines) {
  for (const std::string& line : lines) lines_.push_back(printable(line));
}

void Message::paint(const Canvas& canvas) const {
  std::fill_n(canvas.pixels, canvas.width * canvas.height, backgroundColour);

  const int dotThatFillsWidth = canvas.width / (cellWidth * (widestRow + 2 * marginCells));
  for (int dot = std::max(2 * canvas.scale, dotThatFillsWidth);; dot--) {
    const int columns =
        std::clamp(canvas.width / (cellWidth * dot) - 2 * marginCells, narrowestRow, widestRow);
    const std::vector<Row> rows = wrap(lines_, columns);
    const bool fits = static_cast<int>(rows.size()) * cellHeight * dot <= canvas.height;
    if (fits || dot == 1) return paintCentred(canvas, rows, dot);
  }
}
