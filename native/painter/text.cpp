// Breaks text into rows, and sets them in the system's font.
#include "lock-client/text.h"

#include <algorithm>
#include <clocale>
#include <map>
#include <vector>

#include "direction.h"
#include "glyphs.h"
#include "jobs.h"

namespace {

// In parts of the font's size. They are the same for every font, with room for accents and tall scripts.
constexpr float rowHeight = 1.44f;
constexpr float baseline = 1.07f;

fcft_font* fontFor(const Style& style) {
  static std::map<std::string, fcft_font*> fonts;
  const char* name = style.face == Face::monospace ? "monospace"
                     : style.face == Face::light   ? "sans-serif:weight=light"
                                                   : "sans-serif";
  const std::string pattern = name + (":pixelsize=" + std::to_string(style.size));
  fcft_font*& font = fonts[pattern];
  if (!font) font = openFont(pattern.c_str());
  if (!font) giveUp("there is no font");
  return font;
}

int setRow(fcft_font* font, const Text& row, bool isFromRight, Pen pen) {
  for (const Text& piece : piecesOf(row, isFromRight)) setPiece(font, piece.data(), piece.size(), &pen);
  return pen.width;
}

int widthOf(fcft_font* font, const Text& text) { return setRow(font, text, readsFromRight(text), {}); }

// The longest start of the text that fits together with `ending`. It has at least one character.
Text fittingStart(fcft_font* font, const Text& text, const Text& ending, int width) {
  const auto startOf = [&](ptrdiff_t length) {
    Text start(text.begin(), text.begin() + length);
    start.insert(start.end(), ending.begin(), ending.end());
    return start;
  };
  ptrdiff_t fits = 1;
  for (auto tooLong = static_cast<ptrdiff_t>(text.size()); tooLong - fits > 1;) {
    const ptrdiff_t middle = (fits + tooLong) / 2;
    (widthOf(font, startOf(middle)) <= width ? fits : tooLong) = middle;
  }
  return startOf(fits);
}

std::vector<Text> rowsOf(fcft_font* font, Text rest, const Style& style) {
  std::vector<Text> rows;
  if (style.mostRows == 0) {
    for (const uint32_t character : rest) rows.push_back({character});
    return rows;
  }
  while (!rest.empty() && widthOf(font, rest) > style.width) {
    if (static_cast<int>(rows.size()) + 1 >= style.mostRows) {
      rest = fittingStart(font, rest, {U'…'}, style.width);
      break;
    }
    // Some scripts have no spaces, and break anywhere.
    auto end = rest.begin() + static_cast<ptrdiff_t>(fittingStart(font, rest, {}, style.width).size());
    auto space = end;
    while (space != rest.begin() && (space == rest.end() || *space != ' ')) space--;
    if (space != rest.begin()) end = space;
    rows.emplace_back(rest.begin(), end);
    rest.erase(rest.begin(), std::find_if(end, rest.end(), [](uint32_t each) { return each != ' '; }));
  }
  if (!rest.empty()) rows.push_back(rest);
  return rows;
}

void answer(const Style& style, std::string_view utf8) {
  Text text;
  while (!utf8.empty()) {
    const char32_t character = takeCharacter(utf8);
    const bool isControl = character < ' ' || (character >= 0x7f && character < 0xa0);
    text.push_back(isControl ? U' ' : character);
  }
  fcft_font* font = fontFor(style);
  const Descriptor file = newPixelFile();
  std::string sizes;
  for (const Text& row : rowsOf(font, text, style)) {
    const Size size{std::clamp(setRow(font, row, readsFromRight(text), {}), 1, longestSide),
                    static_cast<int>(style.size * rowHeight)};
    const int stride = (size.width + 3) / 4 * 4;
    std::vector<uint32_t> padded(static_cast<size_t>(stride) / 4 * size.height);
    setRow(font, row, readsFromRight(text),
           {padded.data(), stride, size.height, static_cast<int>(style.size * baseline), 0, 0});
    std::string cover;
    for (size_t start = 0; start < padded.size(); start += stride / 4)
      cover.append(reinterpret_cast<const char*>(&padded[start]), size.width);
    if (!writeAll(file.get(), cover.data(), cover.size())) giveUp("there is no memory for text");
    sizes += bytesOf(size);
  }
  answerWith(sizes, file);
}

}  // namespace

void serveText() {
  // Fontconfig picks the forms of Han characters by the language.
  std::setlocale(LC_CTYPE, "");
  while (const auto request = receiveParcel(painterFd)) {
    std::string_view bytes = request->bytes;
    const auto style = take<Style>(bytes);
    if (!style) return;
    answer(*style, bytes);
  }
}
