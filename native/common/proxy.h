// Small helpers for wayland-client, shared by the addon, the shield and the prompt.
#pragma once

#include <wayland-client.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <string_view>

template <typename T>
struct Destroyer {
  void (*destroy)(T*) = nullptr;
  void operator()(T* object) const { destroy(object); }
};

template <typename T>
using Owned = std::unique_ptr<T, Destroyer<T>>;

template <typename T>
Owned<T> own(T* object, void (*destroy)(T*)) {
  return {object, {destroy}};
}

// Fits any slot of a listener. libwayland aborts on an event whose slot is empty.
inline constexpr auto ignoreEvent = [](auto...) {};

// One announcement of the registry.
struct Global {
  wl_registry* registry;
  uint32_t name;
  std::string_view interface;
  uint32_t version;

  bool is(const wl_interface& wanted) const { return interface == wanted.name; }

  template <typename T>
  Owned<T> bind(const wl_interface& wanted, uint32_t newestKnown, void (*destroy)(T*)) const {
    return own(static_cast<T*>(wl_registry_bind(registry, name, &wanted, std::min(version, newestKnown))),
               destroy);
  }
};

// `release` also frees the compositor's side, but early versions of an interface lack it.
inline void releaseOutput(wl_output* output) {
  if (wl_output_get_version(output) >= WL_OUTPUT_RELEASE_SINCE_VERSION)
    wl_output_release(output);
  else
    wl_output_destroy(output);
}
