// Lays the prompt out on an output of any size.
#pragma once

#include "lettering.h"
#include "view.h"

// The places at which the field can mark a key. Their number says nothing of the entry.
constexpr unsigned markPlaces = 9;

// What the painter has found out. Without it, the page has none of these.
struct Facts {
  std::string user;
  // The first is the time, in large figures.
  std::vector<std::string> clock;
  // In percent, or -1.
  int lowBattery = -1;
};

struct Page {
  View view;
  // Below `markPlaces`.
  unsigned mark = 0;
  Facts facts;
  std::string notice;
  std::vector<std::string> recovery;
  uint32_t background = plainColour;
  // A picture takes the background's place.
  bool hasPicture = false;
};

// With an empty `font` the page is plain: it has the built-in font, and only what it takes to get in.
std::vector<Patch> layOut(const Page& page, const Extent& output, const SystemFont& font);
