// A fixed-width ASCII font. It is built in so that the shield still works when fonts or toolkits are broken.
#pragma once

constexpr int glyphWidth = 5;
constexpr int glyphHeight = 9;

// Whether the glyph has a dot there. `character` is printable ASCII.
bool glyphHasDot(char character, int x, int y);
