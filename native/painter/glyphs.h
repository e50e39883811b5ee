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

// Shapes one row of text, and gives its width. Unless `cover` is null, it also draws the row there, with one
// byte for each pixel. `stride` is a multiple of 4.
int drawRow(struct fcft_font* font, const uint32_t* text, size_t length, uint32_t* cover, int stride,
            int height, int baseline);

#ifdef __cplusplus
}
#endif
