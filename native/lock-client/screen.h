#pragma once

#include <optional>

#include "common/proxy.h"
#include "ext-session-lock-v1.h"
#include "picture.h"

// One output, and the lock surface that covers it.
class Screen {
 public:
  explicit Screen(const Global& output);
  Screen(const Screen&) = delete;

  // Does nothing if it is covered already.
  void cover(wl_compositor* compositor, ext_session_lock_v1* lock);
  void invalidate() { stale_ = true; }

  // Draws if the size, the scale or the picture has changed.
  // Returns false, with errno set, if there is no memory for it.
  bool refresh(wl_shm* shm, const Picture& picture);

 private:
  Owned<wl_output> output_;
  Owned<wl_buffer> buffer_;
  Owned<wl_surface> surface_;
  Owned<ext_session_lock_surface_v1> role_;
  // The compositor gives the size after rotation and scaling, so neither needs more care here.
  uint32_t width_ = 0;
  uint32_t height_ = 0;
  int32_t scale_ = 1;
  std::optional<uint32_t> unacknowledged_;
  bool stale_ = false;
};
