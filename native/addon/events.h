#pragma once

#include <cstdint>
#include <vector>

// Listeners only collect events. JavaScript hears them once libwayland has returned, so a handler is
// free to change anything, or to close the connection. The names are `WaylandEvent` in addon.ts.
struct Event {
  const char* name;
  uint32_t handle = 0;
};

using Events = std::vector<Event>;
