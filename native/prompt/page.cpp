#include "page.h"

#include <algorithm>
#include <utility>

#include "brush.h"
#include "lock-client/font.h"
#include "lock-client/text.h"

namespace {

namespace colour {
constexpr uint32_t background = 0xff1c2129;
constexpr uint32_t field = 0xff272e39;
constexpr uint32_t border = 0xff3c4554;
constexpr uint32_t accent = 0xff4c9aed;
constexpr uint32_t text = 0xffe4e7ec;
constexpr uint32_t quiet = 0xff9aa4b4;
constexpr uint32_t error = 0xfff79a90;
constexpr uint32_t attention = 0xfff2cc7b;
}  // namespace colour

// Sizes are in dots of the font.
constexpr int margin = 8;
constexpr int gap = 7;
constexpr int padlockHeight = 34;
constexpr int fieldHeight = 25;
constexpr int fieldColumns = 24;
constexpr int widestRow = 90;
constexpr int narrowestRow = 16;
// A screen that has more dots than this on its shorter side gets larger ones.
constexpr int dotsOnShorterSide = 400;

// Text from outside gets so many rows, and so can never push the field or the recovery steps off the screen.
constexpr size_t mostRowsOfRemark = 3;
constexpr size_t mostRowsOfMessages = 6;

struct Line {
  std::string text;
  uint32_t colour;
};
using Lines = std::vector<Line>;

int heightOf(const Lines& lines) {
  return lines.empty() ? 0 : static_cast<int>(lines.size()) * cellHeight + gap;
}
int widthOf(size_t columns) { return static_cast<int>(columns) * cellWidth - 1; }

void addRemark(Lines& lines, const std::string& text, uint32_t colour, size_t columns) {
  std::string plain = printable(text);
  plain.erase(0, plain.find_first_not_of(' '));
  plain.erase(plain.find_last_not_of(' ') + 1);
  if (plain.empty()) return;
  std::vector<Row> rows = wrap({plain}, columns);
  if (rows.size() > mostRowsOfRemark) {
    rows.resize(mostRowsOfRemark);
    rows.back().text = rows.back().text.substr(0, columns - 3) + "...";
  }
  for (Row& row : rows) lines.push_back({std::move(row.text), colour});
}

// The page from top to bottom, for one size of dot.
struct Layout {
  int width, height;
  Lines heading, status, messages, recovery, footer;

  int heightAboveField() const { return padlockHeight + heightOf(heading); }
  // The status keeps its room, so that nothing moves when it comes and goes.
  int heightOfStatus() const { return std::max(heightOf(status), cellHeight + gap); }
  int heightFromField() const {
    return fieldHeight + gap + heightOfStatus() + heightOf(messages) + heightOf(recovery);
  }
  int spareHeight() const {
    return height - margin - heightAboveField() - heightFromField() - heightOf(footer);
  }
};

Layout layOut(int width, int height, const View& view, const std::string& notice,
              const std::vector<std::string>& recovery) {
  const size_t allColumns = std::max((width - 2 * margin) / cellWidth, narrowestRow);
  const size_t columns = std::min<size_t>(allColumns, widestRow);
  Layout layout{width, height, {}, {}, {}, {}, {}};
  addRemark(layout.heading, view.question, colour::text, columns);
  if (layout.heading.empty()) addRemark(layout.heading, "This session is locked", colour::text, columns);

  addRemark(layout.status, view.status.text, view.status.isError ? colour::error : colour::quiet, columns);
  if (view.lights.capsLock) addRemark(layout.status, "Caps Lock is on", colour::attention, columns);

  Lines& messages = layout.messages;
  for (const Remark& message : view.messages)
    addRemark(messages, message.text, message.isError ? colour::error : colour::text, columns);
  if (messages.size() > mostRowsOfMessages)
    messages.erase(messages.begin(), messages.end() - mostRowsOfMessages);

  if (view.showsRecovery) {
    for (Row& row : wrap(recovery, columns))
      layout.recovery.push_back({std::move(row.text), row.isCommand ? colour::attention : colour::quiet});
  }
  if (!view.lights.layout.empty())
    addRemark(layout.footer, "Keyboard: " + view.lights.layout, colour::quiet, columns);
  addRemark(layout.footer, notice, colour::quiet, allColumns);
  return layout;
}

void paintCentred(Brush& brush, const Lines& lines, int centre, int top) {
  for (const Line& line : lines) {
    brush.write(line.text, centre - widthOf(line.text.size()) / 2, top, line.colour);
    top += cellHeight;
  }
}

void paintBlock(Brush& brush, const Lines& lines, int centre, int top) {
  size_t longest = 0;
  for (const Line& line : lines) longest = std::max(longest, line.text.size());
  for (const Line& line : lines) {
    brush.write(line.text, centre - widthOf(longest) / 2, top, line.colour);
    top += cellHeight;
  }
}

void paintPadlock(Brush& brush, float centre, float top) {
  brush.roundedBox({centre - 6.5f, top, 13, 20}, 6.5f, colour::accent);
  brush.roundedBox({centre - 4.5f, top + 2, 9, 16}, 4.5f, colour::background);
  brush.roundedBox({centre - 9.5f, top + 10, 19, 15}, 3, colour::accent);
  brush.roundedBox({centre - 1, top + 14.5f, 2, 6}, 1, colour::background);
}

void paintField(Brush& brush, const View& view, int centre, int top) {
  const bool hasEntry = view.field == View::Field::hidden || view.field == View::Field::visible;
  const float width = std::min(widthOf(fieldColumns) + 2 * margin + 1, 2 * (centre - 1));
  const float left = centre - width / 2;
  brush.roundedBox({left, top + 0.0f, width, fieldHeight}, 7, hasEntry ? colour::accent : colour::border);
  brush.roundedBox({left + 1, top + 1.0f, width - 2, fieldHeight - 2}, 6, colour::field);

  const auto write = [&](std::string text, uint32_t colour) {
    if (text.size() > fieldColumns) text.erase(0, text.size() - fieldColumns);
    paintCentred(brush, {{text, colour}}, centre, top + (fieldHeight - glyphHeight) / 2 + 1);
  };
  switch (view.field) {
    case View::Field::empty:
      return write(view.question.empty() ? "Password" : "", colour::quiet);
    case View::Field::checking:
      return write("Checking", colour::text);
    case View::Field::visible:
      return write(printable(view.visibleEntry), colour::text);
    case View::Field::hidden:
      return write("Typing is hidden", colour::text);
  }
}

}  // namespace

Page::Page(std::string notice, const std::vector<std::string>& recovery) : notice_(std::move(notice)) {
  for (const std::string& line : recovery) recovery_.push_back(printable(line));
}

bool Page::show(View view) {
  if (view.parts() == view_.parts()) return false;
  view_ = std::move(view);
  return true;
}

void Page::paint(const Canvas& canvas) const {
  std::fill_n(canvas.pixels, canvas.width * canvas.height, colour::background);

  const auto layoutFor = [&](int dot) {
    return layOut(canvas.width / dot, canvas.height / dot, view_, notice_, recovery_);
  };
  int dot = std::max(2 * canvas.scale, std::min(canvas.width, canvas.height) / dotsOnShorterSide);
  while (dot > 1 && layoutFor(dot).spareHeight() < 0) dot--;
  const Layout layout = layoutFor(dot);

  // The field stays a little above the middle until what is below it needs the room.
  const int resting =
      std::max(0, layout.height * 9 / 20 - fieldHeight / 2 - margin - layout.heightAboveField());
  // On a screen too small for everything, the padlock is the first to go.
  int top = margin + std::max(-margin - padlockHeight, std::min(resting, layout.spareHeight()));
  const int centre = layout.width / 2;
  Brush brush(canvas, dot);
  paintPadlock(brush, centre, top);
  paintCentred(brush, layout.heading, centre, top += padlockHeight);
  paintField(brush, view_, centre, top += heightOf(layout.heading));
  paintCentred(brush, layout.status, centre, top += fieldHeight + gap);
  paintCentred(brush, layout.messages, centre, top += layout.heightOfStatus());
  paintBlock(brush, layout.recovery, centre, top += heightOf(layout.messages));
  top += heightOf(layout.recovery);
  paintCentred(brush, layout.footer, centre, std::max(top, layout.height - heightOf(layout.footer)));
}
