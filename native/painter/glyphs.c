#include "glyphs.h"

#include <fcft/fcft.h>

struct fcft_font* openFont(const char* pattern) {
  static bool isStarted = false;
  if (!isStarted) isStarted = fcft_init(FCFT_LOG_COLORIZE_NEVER, false, FCFT_LOG_CLASS_NONE);
  return isStarted ? fcft_from_name(1, &pattern, NULL) : NULL;
}

void setPiece(struct fcft_font* font, const uint32_t* text, size_t length, struct Pen* pen) {
  pixman_image_t* row =
      pen->cover ? pixman_image_create_bits(PIXMAN_a8, pen->stride, pen->height, pen->cover, pen->stride)
                 : NULL;
  // Null where fcft was built without shaping.
  struct fcft_text_run* run = fcft_rasterize_text_run_utf32(font, length, text, FCFT_SUBPIXEL_NONE);
  for (size_t at = 0; at < (run ? run->count : length); at++) {
    const struct fcft_glyph* glyph =
        run ? run->glyphs[at] : fcft_rasterize_char_utf32(font, text[at], FCFT_SUBPIXEL_NONE);
    if (!glyph) continue;
    const int left = pen->x + glyph->x;
    if (row) {
      pixman_image_composite32(PIXMAN_OP_OVER, glyph->pix, NULL, row, 0, 0, 0, 0, left,
                               pen->baseline - glyph->y, glyph->width, glyph->height);
    }
    pen->x += glyph->advance.x;
    if (left + glyph->width > pen->width) pen->width = left + glyph->width;
    if (pen->x > pen->width) pen->width = pen->x;
  }
  if (run) fcft_text_run_destroy(run);
  if (row) pixman_image_unref(row);
}
