#include "page.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace {

namespace colour {
constexpr uint32_t field = 0xff272e39;
constexpr uint32_t border = 0xff4a5466;
constexpr uint32_t accent = 0xff4c9aed;
constexpr uint32_t restingMark = 0xff56627a;
constexpr uint32_t text = 0xfff0f2f5;
constexpr uint32_t quiet = 0xffb0b9c7;
constexpr uint32_t error = 0xfff79a90;
constexpr uint32_t attention = 0xfff2cc7b;
// Translucent, and dark enough for each of the above even on white.
constexpr uint32_t plate = 0xd60e1116;
constexpr uint32_t textOnLight = 0xff14181f;
}  // namespace colour

// Sizes are in dots of the built-in font.
constexpr int margin = 8;
constexpr int gap = 6;
constexpr int fieldWidth = 180;
constexpr int fieldHeight = 25;
// At each end of the field. The left one has the padlock.
constexpr int fieldEnd = 20;
constexpr int plateSide = 8;
constexpr int plateTop = 2;
constexpr int widestRow = 540;
// A screen that has more dots than this on its shorter side gets larger ones.
constexpr int dotsOnShorterSide = 440;

// Text from outside gets so many rows, and so can never push the field or the recovery steps off the screen.
constexpr int mostRowsOfRemark = 3;
constexpr int mostRowsOfMessages = 6;
constexpr int mostRowsOfRecovery = 20;

// How much light a colour gives, from 0 to 1.
float luminanceOf(uint32_t colour) {
  const auto light = [&](int shift) { return std::pow((colour >> shift & 255) / 255.0f, 2.2f); };
  return 0.21f * light(16) + 0.72f * light(8) + 0.07f * light(0);
}

void append(Lines& lines, const Lines& more) { lines.insert(lines.end(), more.begin(), more.end()); }

// Lines that stand together, as one patch.
struct Block {
  Lines lines;
  bool isCentred = true;
  bool mayHavePlate = true;
};

// The page for one size of dot.
class Layout {
 public:
  Layout(const Page& page, const Extent& output, const Lettering& lettering, bool hasClock);

  bool fits() const { return spareHeight() >= 0; }
  std::vector<Patch> patches() const;

 private:
  int pixels(float dots) const { return lettering_.pixels(dots); }
  int centred(int width) const { return lettering_.snapped((output_.width - width) / 2); }
  int heightOf(const Block& block) const;
  int heightAboveField() const { return pixels(margin) + heightOf(clock_) + heightOf(heading_); }
  int spareHeight() const;

  Lines remark(const std::string& text, uint32_t colour, Role role = Role::body) const;
  Lines clockLines() const;
  Lines statusLines() const;
  Line fieldLine(int width) const;
  Patch patchOf(const Block& block, int top) const;
  Patch fieldPatch(int top) const;

  const Page& page_;
  const View& view_;
  const Extent& output_;
  const Lettering& lettering_;
  int room_;
  Block clock_, heading_, status_, messages_, recovery_, footer_;
};

Layout::Layout(const Page& page, const Extent& output, const Lettering& lettering, bool hasClock)
    : page_(page),
      view_(page.view),
      output_(output),
      lettering_(lettering),
      room_(output.width - pixels(2 * margin)) {
  const bool isPlain = lettering.isBuiltIn();
  if (hasClock) clock_ = {clockLines(), true, false};

  if (!isPlain) heading_.lines = lettering.set(page.facts.user, Role::title, colour::text, room_, 1);
  append(heading_.lines, remark(view_.question, colour::text));
  if (heading_.lines.empty()) heading_.lines = remark("This session is locked", colour::text);

  status_.lines = statusLines();

  Lines& messages = messages_.lines;
  for (const Remark& message : view_.messages)
    append(messages, remark(message.text, message.isError ? colour::error : colour::text));
  if (messages.size() > mostRowsOfMessages)
    messages.erase(messages.begin(), messages.end() - mostRowsOfMessages);

  recovery_.isCentred = false;
  for (const std::string& line : view_.showsRecovery ? page.recovery : std::vector<std::string>()) {
    const bool isCommand = !line.empty() && line.front() == ' ';
    append(recovery_.lines, lettering.set(line, isCommand ? Role::command : Role::body,
                                          isCommand ? colour::attention : colour::quiet,
                                          std::min(room_, pixels(widestRow)), mostRowsOfRecovery));
  }

  if (!isPlain && page.facts.lowBattery >= 0)
    footer_.lines = remark("Battery low: " + std::to_string(page.facts.lowBattery) + "%", colour::attention);
  append(footer_.lines, lettering.set(page.notice, Role::body, colour::quiet, room_, mostRowsOfRemark));
}

Lines Layout::remark(const std::string& text, uint32_t colour, Role role) const {
  return lettering_.set(text, role, colour, std::min(room_, pixels(widestRow)), mostRowsOfRemark);
}

Lines Layout::clockLines() const {
  const bool isOnLight = !page_.hasPicture && luminanceOf(page_.background) > 0.2f;
  const uint32_t ink = isOnLight ? colour::textOnLight : 0xffffffff;
  Lines lines;
  for (const std::string& text : page_.facts.clock) {
    // A first line that is too long for large figures is more than a time.
    const Lines large = lines.empty() ? lettering_.set(text, Role::clock, ink, room_, 2) : Lines();
    append(lines, large.size() == 1 ? large : remark(text, ink, Role::title));
    // Figures have no tails, so the date can stand closer.
    if (large.size() == 1 && page_.facts.clock.size() > 1) lines[0].height = lines[0].height * 9 / 10;
  }
  return lines;
}

Lines Layout::statusLines() const {
  const KeyboardLights& lights = view_.lights;
  Lines lines = remark(view_.status.text, view_.status.isError ? colour::error : colour::quiet);
  if (lights.capsLock) append(lines, remark("Caps Lock is on", colour::attention));
  if (lights.layout.empty()) return lines;
  const std::string hint = lights.switchKeys.empty() ? "" : " – " + lights.switchKeys + " switches";
  append(lines,
         remark("Keyboard: " + lights.layout + hint, view_.wasRefused ? colour::attention : colour::quiet));
  return lines;
}

// With the gap below it.
int Layout::heightOf(const Block& block) const {
  int height = block.lines.empty() ? 0 : 2 * pixels(plateTop) + pixels(gap);
  for (const Line& line : block.lines) height += line.height;
  return height;
}

int Layout::spareHeight() const {
  return output_.height - heightAboveField() - pixels(fieldHeight + gap) - heightOf(status_) -
         heightOf(messages_) - heightOf(recovery_) - heightOf(footer_);
}

Patch Layout::patchOf(const Block& block, int top) const {
  const bool hasPlate = block.mayHavePlate && (page_.hasPicture || luminanceOf(page_.background) > 0.04f);
  std::string content = hasPlate ? "plate" : "";
  int width = 0;
  for (const Line& line : block.lines) {
    width = std::max(width, line.width);
    content += line.content;
  }
  const Area area{centred(width) - pixels(plateSide), top, width + 2 * pixels(plateSide),
                  heightOf(block) - pixels(gap)};
  std::vector<int> lefts;
  lefts.reserve(block.lines.size());
  for (const Line& line : block.lines) lefts.push_back(centred(block.isCentred ? line.width : width));
  const float radius = std::min(area.height / 2.0f, 11 * lettering_.dot());
  const auto paint = [=, lines = block.lines, first = top + pixels(plateTop)](const Canvas& canvas) {
    Brush brush(canvas);
    if (hasPlate)
      brush.roundedBox({1.0f * area.left, 1.0f * top, 1.0f * area.width, 1.0f * area.height}, radius,
                       colour::plate);
    int y = first;
    for (size_t at = 0; at < lines.size(); y += lines[at++].height) lines[at].draw(brush, lefts[at], y);
  };
  return {area, content, paint};
}

Line Layout::fieldLine(int width) const {
  const auto label = [&](const char* text, uint32_t colour) {
    const Lines lines = lettering_.set(text, Role::body, colour, width, 1);
    return lines.empty() ? Line{} : lines[0];
  };
  switch (view_.field) {
    case View::Field::empty:
      return label(view_.question.empty() ? "Password" : "", colour::quiet);
    case View::Field::checking:
      return label("Checking", colour::text);
    case View::Field::visible:
      return lettering_.setEntry(view_.visibleEntry, colour::text, width);
    case View::Field::hidden:
      break;
  }
  return label(lettering_.isBuiltIn() ? "Typing is hidden" : "", colour::text);
}

void paintPadlock(Brush& brush, float x, float y, float dot) {
  brush.roundedBox({x - 3 * dot, y - 5.5f * dot, 6 * dot, 9 * dot}, 3 * dot, colour::accent);
  brush.roundedBox({x - 1.9f * dot, y - 4.4f * dot, 3.8f * dot, 7 * dot}, 1.9f * dot, colour::field);
  brush.roundedBox({x - 4.3f * dot, y - 1.3f * dot, 8.6f * dot, 6.6f * dot}, 1.4f * dot, colour::accent);
}

// The same row of dots for any entry. Each key lights another one.
void paintMarks(Brush& brush, unsigned lit, float centre, float y, float radius) {
  for (unsigned place = 0; place < markPlaces; place++) {
    const float x = centre + (place - (markPlaces - 1) / 2.0f) * 5 * radius;
    brush.disc(x, y, place == lit ? 1.7f * radius : radius,
               place == lit ? colour::accent : colour::restingMark);
  }
}

Patch Layout::fieldPatch(int top) const {
  const int width = std::max(1, std::min(pixels(fieldWidth), output_.width - pixels(2)));
  const Area area{centred(width), top, width, pixels(fieldHeight)};
  const Line line = fieldLine(width - pixels(2 * fieldEnd));
  const bool isHidden = view_.field == View::Field::hidden;
  const bool hasEntry = isHidden || view_.field == View::Field::visible;
  const bool isRefused = view_.wasRefused && view_.field == View::Field::empty;
  // On the plain page the field keeps to colours that cannot be taken for text.
  const uint32_t rim = hasEntry                               ? colour::accent
                       : isRefused && !lettering_.isBuiltIn() ? colour::error
                                                              : colour::border;
  const unsigned mark = isHidden ? page_.mark : markPlaces;
  const int left = centred(line.width);
  const auto paint = [=, dot = lettering_.dot()](const Canvas& canvas) {
    Brush brush(canvas);
    const Brush::Box box{1.0f * area.left, 1.0f * top, 1.0f * width, 1.0f * area.height};
    const float middle = box.top + box.height / 2;
    const float edge = std::max(1.0f, std::round(0.7f * dot));
    brush.roundedBox(box, box.height / 2, rim);
    brush.roundedBox({box.left + edge, box.top + edge, box.width - 2 * edge, box.height - 2 * edge},
                     box.height / 2 - edge, colour::field);
    paintPadlock(brush, box.left + 13 * dot, middle, dot);
    if (line.draw) line.draw(brush, left, top + (area.height - line.height) / 2);
    if (!isHidden) return;
    const float centre = box.left + box.width / 2;
    if (line.draw)
      paintMarks(brush, mark, centre, middle + 8.8f * dot, 0.9f * dot);
    else
      paintMarks(brush, mark, centre, middle, 2 * dot);
  };
  return {area, bytesOf(rim) + bytesOf(mark) + line.content, paint};
}

std::vector<Patch> Layout::patches() const {
  // The field stays where it is until what is below it needs the room.
  const int resting = output_.height * (clock_.lines.empty() ? 45 : 60) / 100 - pixels(fieldHeight / 2.0f);
  const int lowest = heightAboveField() + std::max(spareHeight(), -pixels(margin));
  int top = lettering_.snapped(std::min(std::max(resting, heightAboveField()), lowest));
  // What changes most often comes first, so that it keeps its place in the list.
  std::vector<Patch> patches{fieldPatch(top)};
  const auto add = [&](const Block& block, int at) {
    if (!block.lines.empty()) patches.push_back(patchOf(block, lettering_.snapped(at)));
  };
  const int headingTop = top - heightOf(heading_);
  add(clock_, std::min(output_.height * 29 / 100 - heightOf(clock_) / 2, headingTop - heightOf(clock_)));
  add(heading_, headingTop);
  top += pixels(fieldHeight + gap);
  for (const Block* block : {&status_, &messages_, &recovery_}) {
    add(*block, top);
    top += heightOf(*block);
  }
  add(footer_, std::max(top, output_.height - heightOf(footer_)));
  return patches;
}

}  // namespace

std::vector<Patch> layOut(const Page& page, const Extent& output, const SystemFont& font) {
  const float wanted =
      std::max(2.0f * output.scale, 1.0f * std::min(output.width, output.height) / dotsOnShorterSide);
  // On a screen too small for everything, the clock is the first to go.
  bool hasClock = font != nullptr;
  for (float dot = font ? wanted : std::round(wanted);;) {
    const Lettering lettering(font, dot);
    const Layout layout(page, output, lettering, hasClock);
    if (layout.fits() || (dot <= 1 && !hasClock)) return layout.patches();
    if (!std::exchange(hasClock, false)) dot = std::max(1.0f, font ? 0.8f * dot : dot - 1);
  }
}
