// A fixed-width ASCII font. It is built in so that the screen can be read when fonts or toolkits are broken.
#pragma once

// Sizes are in dots; a dot is a square of pixels.
constexpr int glyphWidth = 5;
constexpr int glyphHeight = 9;
constexpr int cellWidth = glyphWidth + 1;
constexpr int cellHeight = glyphHeight + 4;

// Whether the glyph has a dot there. `character` is printable ASCII.
bool glyphHasDot(char character, int x, int y);
