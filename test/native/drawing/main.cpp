// Usage: drawing SEED ROUNDS. Gives random text to the wrapper and the prompt's page, on canvases of any
// size.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <random>

#include "lock-client/text.h"
#include "painter/direction.h"
#include "prompt/page.h"

namespace {

std::mt19937 dice;
const std::string secret = "7741-secret";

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

void checkEncoding() {
  const char32_t character = upTo(1 << upTo(20));
  std::string text;
  appendCharacter(text, character);
  std::string_view rest = text;
  require(takeCharacter(rest) == character && rest.empty(), "a character survives UTF-8");
}

// In `logical`, capitals stand for Hebrew letters. Gives the pieces from left to right, as they are shaped.
std::string inVisualOrder(const std::string& logical) {
  constexpr uint32_t toHebrew = U'א' - 'A';
  Text row;
  for (const char each : logical) row.push_back(each >= 'A' && each <= 'Z' ? each + toHebrew : each);
  std::string visual;
  for (Text piece : piecesOf(row, readsFromRight(row))) {
    if (readsFromRight(piece)) std::reverse(piece.begin(), piece.end());
    for (const uint32_t each : piece) visual += static_cast<char>(each >= U'א' ? each - toHebrew : each);
  }
  return visual;
}

void checkDirections() {
  const std::pair<const char*, const char*> cases[] = {
      {"plain (text) 1:30", "plain (text) 1:30"},
      {"AB CD EF.", ".FE DC BA"},
      {"AB 1:30 CD", "DC 1:30 BA"},
      {"AB (pin code) CD:", ":DC (pin code) BA"},
      {"failed: AB CD 12, sorry", "failed: 12 DC BA, sorry"},
  };
  for (const auto& [logical, visual] : cases) require(inVisualOrder(logical) == visual, logical);
}

Page anyPage() {
  Page page;
  View& view = page.view;
  view.field = static_cast<View::Field>(upTo(3));
  view.visibleEntry = secret + anyText();
  view.question = anyText();
  view.status = {anyText(), true};
  view.messages = {{anyText(), false}, {anyText(), true}};
  view.showsRecovery = upTo(1) == 1;
  view.lights = {anyText(), anyText(), upTo(1) == 1};
  view.wasRefused = upTo(1) == 1;
  page.mark = upTo(markPlaces - 1);
  page.facts = {anyText(), {anyText(), anyText()}, upTo(21) - 1};
  page.notice = anyText();
  page.recovery = {anyText(), anyText()};
  page.background = dice();
  page.hasPicture = upTo(1) == 1;
  return page;
}

// Answers with rows of any size, as a painter gone wrong might.
std::vector<Mask> anyMasks(const Style& style, const std::string& text) {
  static const std::vector<uint8_t> cover(64 * 64, 128);
  require(text.find(secret) == std::string::npos, "the painter is never told an entry");
  require(!text.empty() && style.size > 0 && style.width > 0, "the painter is asked for something");
  size_t count = 0;
  for (std::string_view rest = text; !rest.empty(); takeCharacter(rest)) count++;
  std::vector<Mask> masks(style.mostRows == 0 ? count : upTo(3));
  for (Mask& mask : masks) mask = {1 + upTo(63), 1 + upTo(63), cover.data()};
  return masks;
}

void checkPage() {
  const int scale = 1 + upTo(2);
  const Extent output{scale * (1 + upTo(1 << upTo(10))), scale * (1 + upTo(1 << upTo(10))), scale};
  const std::vector<Patch> patches = layOut(anyPage(), output, upTo(1) ? SystemFont(anyMasks) : nullptr);
  require(!patches.empty(), "there is a field");
  for (const Patch& patch : patches) {
    const Area area{patch.area.left + upTo(20) - 10, patch.area.top + upTo(20) - 10, 1 + upTo(300),
                    1 + upTo(100)};
    std::vector<uint32_t> pixels(area.width * area.height);
    patch.paint({area, pixels.data()});
    const auto isPremultiplied = [](uint32_t pixel) {
      return std::max({pixel & 255, pixel >> 8 & 255, pixel >> 16 & 255}) <= pixel >> 24;
    };
    require(std::all_of(pixels.begin(), pixels.end(), isPremultiplied),
            "no pixel is brighter than it is opaque");
  }
}

}  // namespace

int main(int, char** argv) {
  checkDirections();
  dice.seed(std::atoi(argv[1]));
  for (int round = std::atoi(argv[2]); round > 0; round--) {
    checkText();
    checkEncoding();
    checkPage();
  }
}
