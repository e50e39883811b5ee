#include "overlay.h"

#include <sys/mman.h>
#include <unistd.h>

#include <climits>
#include <cmath>

#include "common/descriptor.h"

namespace {

constexpr int shadeCount = 33;
// Only the middle pixel is stretched over the output. Without a margin, smoothing would fade the edges.
constexpr int side = 3;
constexpr int pixelsPerShade = side * side;
constexpr int bytesPerPixel = 4;
// Also over the space that panels have reserved.
constexpr int ignoreExclusiveZones = -1;

}  // namespace

std::vector<Owned<wl_buffer>> makeShades(wl_shm* shm, double opacity) {
  std::vector<uint32_t> pixels;
  for (int shade = 0; shade < shadeCount; shade++) {
    const auto alpha = static_cast<uint32_t>(std::lround(255 * opacity * shade / (shadeCount - 1)));
    pixels.insert(pixels.end(), pixelsPerShade, alpha << 24);
  }
  constexpr int size = shadeCount * pixelsPerShade * bytesPerPixel;
  const Descriptor file(memfd_create("screenlock-dim", MFD_CLOEXEC));
  if (!file || write(file.get(), pixels.data(), size) != size) return {};

  const auto pool = own(wl_shm_create_pool(shm, file.get(), size), wl_shm_pool_destroy);
  std::vector<Owned<wl_buffer>> shades;
  for (int offset = 0; offset < size; offset += pixelsPerShade * bytesPerPixel) {
    shades.push_back(own(wl_shm_pool_create_buffer(pool.get(), offset, side, side, side * bytesPerPixel,
                                                   WL_SHM_FORMAT_ARGB8888),
                         wl_buffer_destroy));
  }
  return shades;
}

Overlay::Overlay(const OverlayKit& kit, wl_output* output)
    : kit_(kit),
      surface_(own(wl_compositor_create_surface(kit.compositor), wl_surface_destroy)),
      viewport_(own(wp_viewporter_get_viewport(kit.viewporter, surface_.get()), wp_viewport_destroy)),
      role_(own(zwlr_layer_shell_v1_get_layer_surface(kit.shell, surface_.get(), output,
                                                      ZWLR_LAYER_SHELL_V1_LAYER_OVERLAY, "screenlock-dim"),
                zwlr_layer_surface_v1_destroy)) {
  static const zwlr_layer_surface_v1_listener listener = {
      [](void* self, zwlr_layer_surface_v1*, uint32_t serial, uint32_t width, uint32_t height) {
        static_cast<Overlay*>(self)->onConfigure(serial, width, height);
      },
      [](void* data, zwlr_layer_surface_v1*) {
        auto& self = *static_cast<Overlay*>(data);
        self.isShown_ = false;
        self.frame_.reset();
        self.role_.reset();
      },
  };
  zwlr_layer_surface_v1_add_listener(role_.get(), &listener, this);
  zwlr_layer_surface_v1_set_anchor(role_.get(), ZWLR_LAYER_SURFACE_V1_ANCHOR_ALL_EDGES);
  zwlr_layer_surface_v1_set_exclusive_zone(role_.get(), ignoreExclusiveZones);
  const auto nowhere = own(wl_compositor_create_region(kit.compositor), wl_region_destroy);
  wl_surface_set_input_region(surface_.get(), nowhere.get());
  wl_surface_commit(surface_.get());
}

// Some compositors fade a closed surface's last picture out, and a locker's screenshot would catch that.
Overlay::~Overlay() {
  if (isShown_) show(kit_.shades.front().get());
}

void Overlay::onConfigure(uint32_t serial, uint32_t width, uint32_t height) {
  zwlr_layer_surface_v1_ack_configure(role_.get(), serial);
  // An empty viewport is a protocol error, which would end the daemon's connection.
  const auto length = [](uint32_t value) {
    return static_cast<int>(std::clamp<uint32_t>(value, 1, INT_MAX));
  };
  const wl_fixed_t one = wl_fixed_from_int(1);
  wp_viewport_set_source(viewport_.get(), one, one, one, one);
  wp_viewport_set_destination(viewport_.get(), length(width), length(height));
  isShown_ = true;
  drawNext();
}

void Overlay::drawNext() {
  static const wl_callback_listener listener = {
      [](void* self, wl_callback*, uint32_t) { static_cast<Overlay*>(self)->drawNext(); }};
  const auto elapsed = std::chrono::steady_clock::now() - kit_.start;
  const size_t last = kit_.shades.size() - 1;
  frame_.reset();
  if (elapsed >= kit_.fade) return show(kit_.shades[last].get());
  frame_ = own(wl_surface_frame(surface_.get()), wl_callback_destroy);
  wl_callback_add_listener(frame_.get(), &listener, this);
  show(kit_.shades[1 + last * elapsed / kit_.fade].get());
}

void Overlay::show(wl_buffer* shade) {
  wl_surface_attach(surface_.get(), shade, 0, 0);
  wl_surface_damage(surface_.get(), 0, 0, INT_MAX, INT_MAX);
  wl_surface_commit(surface_.get());
}
