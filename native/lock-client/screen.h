#pragma once

#include <optional>

#include "common/proxy.h"
#include "ext-session-lock-v1.h"
#include "picture.h"
#include "viewporter.h"

// The compositor's globals that drawing needs. The viewporter and the subcompositor may be missing.
struct DrawingGlobals {
  Owned<wl_compositor> compositor;
  Owned<wl_subcompositor> subcompositor;
  Owned<wl_shm> shm;
  Owned<wp_viewporter> viewporter;
};

// One output, and the lock surface that covers it.
class Screen {
 public:
  Screen(const Global& output, const DrawingGlobals& globals);
  Screen(const Screen&) = delete;

  // Does nothing if it is covered already.
  void cover(ext_session_lock_v1* lock);
  void invalidate() { stale_ = true; }

  // Draws if the size, the scale or the picture has changed.
  // Returns false, with errno set, if there is no memory for it.
  bool refresh(Picture& picture);
  // Whether the compositor has shown what was drawn last. It shows nothing on an output that is off.
  bool isShown() const { return backdrop_ && !frame_; }

 private:
  // The subsurface of one patch.
  struct Layer {
    Owned<wl_buffer> buffer;
    Owned<wl_surface> surface;
    Owned<wl_subsurface> role;
    Area area;
    std::string content;
  };

  bool attachBackdrop(const Scene& scene, const Extent& extent);
  bool attachPatches(const std::vector<Patch>& patches, const Extent& extent);
  Layer newLayer() const;
  void commit();

  const DrawingGlobals& globals_;
  Owned<wl_output> output_;
  Owned<wl_buffer> backdrop_;
  Owned<wl_surface> surface_;
  Owned<ext_session_lock_surface_v1> role_;
  Owned<wp_viewport> viewport_;
  Owned<wl_callback> frame_;
  std::vector<Layer> layers_;
  // Buffers that the compositor shows until the next commit.
  std::vector<Owned<wl_buffer>> replaced_;
  // What the backdrop shows.
  uint32_t colour_ = 0;
  std::shared_ptr<const Image> image_;
  // The compositor gives the size after rotation and scaling, so neither needs more care here.
  uint32_t width_ = 0;
  uint32_t height_ = 0;
  int32_t scale_ = 1;
  std::optional<uint32_t> unacknowledged_;
  bool isResized_ = false;
  bool stale_ = false;
};
