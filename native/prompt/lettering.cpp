#include "lettering.h"

#include <algorithm>

#include "lock-client/font.h"
#include "lock-client/text.h"

namespace {

constexpr int fewestColumns = 16;
constexpr size_t longestText = 2048;

// What an entry can show in the system's font: Latin, Greek and Cyrillic. It is asked for as a whole, so
// that the question says nothing of what is typed.
std::u32string alphabet() {
  constexpr std::pair<char32_t, char32_t> ranges[] = {
      {0x20, 0x7e}, {0xa0, 0x17f}, {0x386, 0x3ce}, {0x400, 0x45f}};
  std::u32string characters;
  for (const auto& [first, last] : ranges) {
    for (char32_t each = first; each <= last; each++) characters += each;
  }
  return characters;
}

std::string trimmed(std::string text) {
  const auto isInk = [](unsigned char byte) { return byte > ' '; };
  text.erase(std::find_if(text.rbegin(), text.rend(), isInk).base(), text.end());
  text.erase(text.begin(), std::find_if(text.begin(), text.end(), isInk));
  return text;
}

}  // namespace

Style Lettering::styleOf(Role role, int width, int mostRows) const {
  const Face face = role == Role::clock     ? Face::light
                    : role == Role::command ? Face::monospace
                                            : Face::regular;
  const float dots = role == Role::clock ? 54 : role == Role::title ? 12 : 8;
  return {face, std::max(1, pixels(dots)), std::clamp(width, 1, longestSide), mostRows};
}

size_t Lettering::columnsIn(int width) const { return std::max(width / pixels(cellWidth), fewestColumns); }

Line Lettering::builtInLine(const std::string& text, uint32_t colour) const {
  const int dot = pixels(1);
  const auto draw = [=](Brush& brush, int left, int top) {
    brush.write(text, left, top + (cellHeight - glyphHeight + 2) / 2 * dot, dot, colour);
  };
  return {static_cast<int>(text.size()) * cellWidth * dot - dot, cellHeight * dot, bytesOf(colour) + text,
          draw};
}

Lines Lettering::set(const std::string& text, Role role, uint32_t colour, int width, int mostRows) const {
  const std::string words = trimmed(isBuiltIn() ? printable(text) : text.substr(0, longestText));
  if (words.empty()) return {};
  Lines lines;
  if (isBuiltIn()) {
    const size_t columns = columnsIn(width);
    std::vector<Row> rows = wrap({role == Role::command ? ' ' + words : words}, columns);
    if (static_cast<int>(rows.size()) > mostRows) {
      rows.resize(mostRows);
      rows.back().text = rows.back().text.substr(0, columns - 3) + "...";
    }
    for (const Row& row : rows) lines.push_back(builtInLine(row.text, colour));
    return lines;
  }
  const Style style = styleOf(role, width, mostRows);
  const int indent = role == Role::command ? pixels(2 * cellWidth) : 0;
  for (const Mask& mask :
       font_({style.face, style.size, std::max(1, style.width - indent), mostRows}, words)) {
    const auto draw = [=](Brush& brush, int left, int top) { brush.stamp(mask, left + indent, top, colour); };
    lines.push_back({indent + mask.width, mask.height, bytesOf(colour) + bytesOf(style) + words, draw});
  }
  return lines;
}

Line Lettering::setEntry(const std::string& text, uint32_t colour, int width) const {
  if (isBuiltIn()) {
    const std::string plain = printable(text);
    return builtInLine(plain.substr(plain.size() - std::min(plain.size(), columnsIn(width))), colour);
  }
  const std::u32string characters = alphabet();
  std::string all;
  for (const char32_t each : characters) appendCharacter(all, each);
  const std::vector<Mask> masks = font_(styleOf(Role::body, longestSide, 0), all);

  std::vector<Mask> shown;
  int used = 0;
  for (std::string_view rest = text; !rest.empty() && masks.size() == characters.size();) {
    const size_t at = characters.find(takeCharacter(rest));
    shown.push_back(masks[at == std::u32string::npos ? characters.find('?') : at]);
    for (used += shown.back().width; used > width && !shown.empty(); shown.erase(shown.begin()))
      used -= shown.front().width;
  }
  const auto draw = [=](Brush& brush, int left, int top) {
    for (const Mask& mask : shown) {
      brush.stamp(mask, left, top, colour);
      left += mask.width;
    }
  };
  return {used, masks.empty() ? 0 : masks[0].height, text, draw};
}
