#include "text.h"

#include <algorithm>

namespace {

constexpr size_t commandIndent = 2;

constexpr char32_t firstAccented = 0xc0;
constexpr std::string_view withoutAccents =
    "AAAAAAACEEEEIIIIDNOOOOOxOUUUUYTsaaaaaaaceeeeiiiidnooooo/ouuuuyty"
    "AaAaAaCcCcCcCcDdDdEeEeEeEeEeGgGgGgGgHhHhIiIiIiIiIiIiJjKkkLlLlLlL"
    "lLlNnNnNnnNnOoOoOoOoRrRrRrSsSsSsSsTtTtTtUuUuUuUuUuUuWwYyYZzZzZzs";

char lookAlike(char32_t character) {
  if (character < ' ' || character == U'\u00a0') return ' ';
  if (character <= '~') return static_cast<char>(character);
  if (character - firstAccented < withoutAccents.size()) return withoutAccents[character - firstAccented];
  if (character >= U'\u2010' && character <= U'\u2015') return '-';
  if (character >= U'\u2018' && character <= U'\u201b') return '\'';
  if (character >= U'\u201c' && character <= U'\u201f') return '"';
  return '?';
}

void skipSpaces(std::string_view& text) {
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
}

}  // namespace

char32_t takeCharacter(std::string_view& text) {
  const unsigned char lead = text.front();
  text.remove_prefix(1);
  if (lead < 0x80) return lead;
  if (lead < 0xc2 || lead > 0xf4) return '?';
  int missing = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
  char32_t character = lead & (0x3f >> missing);
  for (; missing > 0 && !text.empty() && (text.front() & 0xc0) == 0x80; missing--) {
    character = character << 6 | (text.front() & 0x3f);
    text.remove_prefix(1);
  }
  return missing == 0 ? character : '?';
}

void appendCharacter(std::string& text, char32_t character) {
  const int more = character < 0x80 ? 0 : character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;
  constexpr char32_t leads[] = {0, 0xc0, 0xe0, 0xf0};
  text += static_cast<char>(leads[more] | character >> 6 * more);
  for (int left = more - 1; left >= 0; left--)
    text += static_cast<char>(0x80 | (character >> 6 * left & 0x3f));
}

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) result += lookAlike(takeCharacter(text));
  return result;
}

std::vector<Row> wrap(const std::vector<std::string>& lines, size_t columns) {
  std::vector<Row> rows;
  for (std::string_view rest : lines) {
    const bool isCommand = !rest.empty() && rest.front() == ' ';
    size_t indent = isCommand ? commandIndent : 0;
    skipSpaces(rest);
    do {
      const size_t room = columns - indent;
      size_t length = rest.size() <= room ? rest.size() : rest.rfind(' ', room);
      if (length == std::string_view::npos) length = room;
      rows.push_back({std::string(indent, ' ').append(rest.substr(0, length)), isCommand});
      rest.remove_prefix(length);
      skipSpaces(rest);
      if (isCommand) indent = 2 * commandIndent;
    } while (!rest.empty());
  }
  return rows;
}
