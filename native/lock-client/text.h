// Reading UTF-8, and fitting any text to the built-in font.
#pragma once

#include <string>
#include <string_view>
#include <vector>

struct Row {
  std::string text;
  bool isCommand;
};

// Takes one character of UTF-8 from the front. As much as there is of a broken one gives '?'.
char32_t takeCharacter(std::string_view& text);
void appendCharacter(std::string& text, char32_t character);

// Printable ASCII for any bytes. Latin letters lose their accents, and what else the font lacks becomes '?'.
std::string printable(std::string_view text);

// Breaks printable lines at spaces. An indented line is a command to type, and all its rows stay indented.
std::vector<Row> wrap(const std::vector<std::string>& lines, size_t columns);
