#pragma once

#include <cstdio>
#include <cstdlib>

inline void require(bool holds, const char* invariant) {
  if (holds) return;
  fprintf(stderr, "Broken invariant: %s\n", invariant);
  abort();
}
