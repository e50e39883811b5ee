#include "glyphs.h"

#include <fcft/fcft.h>

struct fcft_font* openFont(const char* pattern) {
  static bool isStarted = false;
  if (!isStarted) isStarted = fcft_init(FCFT_LOG_COLORIZE_NEVER, false, FCFT_LOG_CLASS_NONE);
  return isStarted ? fcft_from_name(1, &pattern, NULL) : NULL;
}

int drawRow(struct fcft_font* font, const uint32_t* text, size_t length, uint32_t* cover, int stride,
            int height, int baseline) {
  if (length == 0) return 0;
  pixman_image_t* row = cover ? pixman_image_create_bits(PIXMAN_a8, stride, height, cover, stride) : NULL;
  // Null where fcft was built without shaping.
  struct fcft_text_run* run = fcft_rasterize_text_run_utf32(font, length, text, FCFT_SUBPIXEL_NONE);
  int pen = 0;
  int width = 0;
  for (size_t at = 0; at < (run ? run->count : length); at++) {
    const struct fcft_glyph* glyph =
        run ? run->glyphs[at] : fcft_rasterize_char_utf32(font, text[at], FCFT_SUBPIXEL_NONE);
    if (!glyph) continue;
    if (row) {
      pixman_image_composite32(PIXMAN_OP_OVER, glyph->pix, NULL, row, 0, 0, 0, 0, pen + glyph->x,
                               baseline - glyph->y, glyph->width, glyph->height);
    }
    if (pen + glyph->x + glyph->width > width) width = pen + glyph->x + glyph->width;
    pen += glyph->advance.x;
  }
  if (run) fcft_text_run_destroy(run);
  if (row) pixman_image_unref(row);
  return pen > width ? pen : width;
}
