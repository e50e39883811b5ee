// The calls of fcft, whose header is not valid C++.
#pragma once

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct fcft_font;

// `pattern` is fontconfig's. Null if the machine has no font at all.
struct fcft_font* openFont(const char* pattern);

// A row of text that is being set from left to right.
struct Pen {
  // One byte for each pixel, or null if the row is only measured. `stride` is a multiple of 4.
  uint32_t* cover;
  int stride, height, baseline;
  // Where the next piece starts, and how far the row reaches so far.
  int x, width;
};

void setPiece(struct fcft_font* font, const uint32_t* text, size_t length, struct Pen* pen);

#ifdef __cplusplus
}
#endif
