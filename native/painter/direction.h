// fcft sets each word of Arabic or Hebrew from right to left, but leaves the words in their logical order.
// This is Unicode's bidirectional algorithm for plain text, which has no embeddings.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <vector>

using Text = std::vector<uint32_t>;

enum class Direction { leftToRight, rightToLeft, digit, neutral };

inline Direction directionOf(uint32_t character) {
  const auto isIn = [&](uint32_t first, uint32_t last) { return character >= first && character <= last; };
  if (isIn('0', '9') || isIn(0x660, 0x669) || isIn(0x6f0, 0x6f9)) return Direction::digit;
  // Persian has the non-joiner inside its words.
  if (isIn(0x590, 0x8ff) || isIn(0xfb1d, 0xfdff) || isIn(0xfe70, 0xfefc) || character == 0x200c)
    return Direction::rightToLeft;
  const bool isLetter = isIn('A', 'Z') || isIn('a', 'z') || (character >= 0xc0 && !isIn(0x2000, 0x2bff));
  return isLetter ? Direction::leftToRight : Direction::neutral;
}

// By its first letter.
inline bool readsFromRight(const Text& paragraph) {
  const auto first = std::find_if(paragraph.begin(), paragraph.end(),
                                  [](uint32_t each) { return directionOf(each) < Direction::digit; });
  return first != paragraph.end() && directionOf(*first) == Direction::rightToLeft;
}

// Characters at an odd level run from right to left, and a higher level lies within a lower one.
inline std::vector<int> levelsOf(const Text& row, bool isFromRight) {
  const int base = isFromRight ? 1 : 0;
  const auto is = [&](size_t at, Direction wanted) {
    return at < row.size() && directionOf(row[at]) == wanted;
  };
  std::vector<int> levels(row.size(), base);
  bool followsRight = isFromRight;
  size_t neutralsFrom = 0;
  for (size_t at = 0; at < row.size(); at++) {
    const bool joinsDigits = row[at] != ' ' && is(at - 1, Direction::digit) && is(at + 1, Direction::digit);
    if (is(at, Direction::neutral) && !joinsDigits) continue;
    const bool isRight = is(at, Direction::rightToLeft) || (followsRight && !is(at, Direction::leftToRight));
    // Spaces and punctuation go with their neighbours where those agree.
    for (; neutralsFrom < at; neutralsFrom++) {
      if (isRight == followsRight) levels[neutralsFrom] = isRight ? 1 : 2 * base;
    }
    levels[neutralsFrom++] = is(at, Direction::rightToLeft) ? 1 : isRight ? 2 : 2 * base;
    followsRight = isRight;
  }
  return levels;
}

// The pieces that can each be shaped alone, from left to right.
inline std::vector<Text> piecesOf(const Text& row, bool isFromRight) {
  constexpr std::u32string_view brackets = U"()[]{}<>«»";
  const std::vector<int> levels = levelsOf(row, isFromRight);
  std::vector<std::pair<int, Text>> pieces;
  for (size_t at = 0; at < row.size(); at++) {
    const int level = levels[at];
    const bool staysInWord =
        at > 0 && std::max(directionOf(row[at - 1]), directionOf(row[at])) < Direction::digit;
    if (at == 0 || level != levels[at - 1] || (level > 0 && !staysInWord)) pieces.push_back({level, {}});
    const size_t bracket = level == 1 ? brackets.find(row[at]) : brackets.npos;
    pieces.back().second.push_back(bracket == brackets.npos ? row[at] : brackets[bracket ^ 1]);
  }
  for (const int level : {2, 1}) {
    const auto isWithin = [&](const auto& piece) { return piece.first >= level; };
    for (auto end = pieces.begin(); end != pieces.end();) {
      const auto start = std::find_if(end, pieces.end(), isWithin);
      end = std::find_if_not(start, pieces.end(), isWithin);
      std::reverse(start, end);
    }
  }
  std::vector<Text> texts;
  texts.reserve(pieces.size());
  for (auto& piece : pieces) texts.push_back(std::move(piece.second));
  return texts;
}
