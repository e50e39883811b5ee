#pragma once

#include <chrono>
#include <vector>

#include "common/proxy.h"
#include "viewporter.h"
#include "wlr-layer-shell-v1.h"

// What the overlays of one dimming share.
struct OverlayKit {
  wl_compositor* compositor;
  wp_viewporter* viewporter;
  zwlr_layer_shell_v1* shell;
  // Black, from fully transparent to the end of the fade.
  std::vector<Owned<wl_buffer>> shades;
  std::chrono::steady_clock::time_point start;
  std::chrono::milliseconds fade;
};

// Empty if there is no memory for them. `opacity` is the last one's, from 0 to 1.
std::vector<Owned<wl_buffer>> makeShades(wl_shm* shm, double opacity);

// A translucent surface above all else on one output. It fades in, and takes no input.
class Overlay {
 public:
  Overlay(const OverlayKit& kit, wl_output* output);
  ~Overlay();
  Overlay(const Overlay&) = delete;
  Overlay& operator=(const Overlay&) = delete;

 private:
  void onConfigure(uint32_t serial, uint32_t width, uint32_t height);
  void drawNext();
  void show(wl_buffer* shade);

  const OverlayKit& kit_;
  Owned<wl_surface> surface_;
  Owned<wp_viewport> viewport_;
  Owned<zwlr_layer_surface_v1> role_;
  Owned<wl_callback> frame_;
  bool isShown_ = false;
};
