// Usage: drawing SEED ROUNDS. Gives random text to the wrapper and the prompt's page, on canvases of any
// size.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <random>

#include "lock-client/text.h"
#include "prompt/page.h"

namespace {

std::mt19937 dice;

int upTo(int most) { return dice() % (most + 1); }

std::string anyText() {
  const char* const pieces[] = {" ",       "  ", "word", "\n", "\xc3\xa4", "\xe2\x80\x9c", "\xf0\x9f\x94\x91",
                                "\xe2\x80"};
  std::string text;
  for (int count = upTo(1 << upTo(8)); count > 0; count--)
    text += upTo(1) ? pieces[upTo(std::size(pieces) - 1)] : std::string(1, upTo(255));
  return text;
}

std::string withoutSpaces(std::string text) {
  text.erase(std::remove(text.begin(), text.end(), ' '), text.end());
  return text;
}

void require(bool holds, const char* rule) {
  if (holds) return;
  std::fprintf(stderr, "broken: %s\n", rule);
  std::exit(1);
}

void checkText() {
  const std::string line = printable(anyText());
  require(std::all_of(line.begin(), line.end(), [](char each) { return each >= ' ' && each <= '~'; }),
          "the font has every character");
  const size_t columns = 16 + upTo(100);
  std::string joined;
  for (const Row& row : wrap({line}, columns)) {
    require(row.text.size() <= columns, "every row fits");
    joined += row.text;
  }
  require(withoutSpaces(joined) == withoutSpaces(line), "wrapping loses nothing");
}

void checkPage() {
  Page page(anyText(), {anyText(), anyText()});
  page.show({static_cast<View::Field>(upTo(3)),
             anyText(),
             anyText(),
             {anyText(), true},
             {{anyText(), false}, {anyText(), true}},
             upTo(1) == 1,
             {anyText(), upTo(1) == 1}});
  const int width = 1 + upTo(1 << upTo(10));
  const int height = 1 + upTo(1 << upTo(10));
  std::vector<uint32_t> pixels(width * height);
  page.paint({pixels.data(), width, height, 1 + upTo(2)});
  require(std::count(pixels.begin(), pixels.end(), 0) == 0, "every pixel is painted");
}

}  // namespace

int main(int, char** argv) {
  dice.seed(std::atoi(argv[1]));
  for (int round = std::atoi(argv[2]); round > 0; round--) {
    checkText();
    checkPage();
  }
}
