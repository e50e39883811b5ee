#include "screen.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <utility>

namespace {

constexpr int bytesPerPixel = 4;
// One pixel would do, but wlroots' software renderer fades the outer half pixel of what it stretches.
constexpr int sideOfFlatColour = 256;
// In logical pixels. At a scale such as 1.25 or 1.5, patches on this grid still lie on whole pixels.
constexpr int gridOfPatches = 4;

Owned<wl_buffer> bufferOf(wl_shm* shm, int fd, int width, int height, wl_shm_format format) {
  const int stride = width * bytesPerPixel;
  const auto pool = own(wl_shm_create_pool(shm, fd, stride * height), wl_shm_pool_destroy);
  return own(wl_shm_pool_create_buffer(pool.get(), 0, width, height, stride, format), wl_buffer_destroy);
}

// The pixels end up with the compositor alone: nothing stays mapped or open here.
Owned<wl_buffer> paintBuffer(wl_shm* shm, const Area& area, wl_shm_format format,
                             const std::function<void(const Canvas&)>& paint) {
  const int size = area.width * area.height * bytesPerPixel;
  const Descriptor file(memfd_create(program_invocation_short_name, MFD_CLOEXEC));
  // Reserved up front, since running out of memory while painting would be a SIGBUS.
  if (!file || fallocate(file.get(), 0, 0, size) < 0) return nullptr;
  void* pixels = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_POPULATE, file.get(), 0);
  if (pixels == MAP_FAILED) return nullptr;
  paint({area, static_cast<uint32_t*>(pixels)});
  munmap(pixels, size);
  return bufferOf(shm, file.get(), area.width, area.height, format);
}

// Grows the area to the grid, and cuts off what would show on the next output.
Area fitted(const Area& area, const Extent& extent) {
  const int grid = gridOfPatches * extent.scale;
  const auto start = [&](int at) { return std::max(0, at) / grid * grid; };
  const auto end = [&](int at, int most) { return std::min(start(at + grid - 1), most); };
  const int left = start(area.left);
  const int top = start(area.top);
  return {left, top, end(area.left + area.width, extent.width) - left,
          end(area.top + area.height, extent.height) - top};
}

}  // namespace

Screen::Screen(const Global& output, const DrawingGlobals& globals)
    : globals_(globals),
      output_(output.bind(wl_output_interface, WL_OUTPUT_RELEASE_SINCE_VERSION, releaseOutput)) {
  static const wl_output_listener listener = [] {
    wl_output_listener on{};
    on.geometry = ignoreEvent;
    on.mode = ignoreEvent;
    on.done = ignoreEvent;
    on.scale = [](void* data, wl_output*, int32_t scale) {
      auto& self = *static_cast<Screen*>(data);
      if (scale < 1 || scale == self.scale_) return;
      self.scale_ = scale;
      self.stale_ = self.isResized_ = true;
    };
    return on;
  }();
  wl_output_add_listener(output_.get(), &listener, this);
}

void Screen::cover(ext_session_lock_v1* lock) {
  static const ext_session_lock_surface_v1_listener listener = {
      [](void* data, ext_session_lock_surface_v1*, uint32_t serial, uint32_t width, uint32_t height) {
        auto& self = *static_cast<Screen*>(data);
        self.unacknowledged_ = serial;
        self.width_ = width;
        self.height_ = height;
        self.stale_ = self.isResized_ = true;
      }};
  if (surface_) return;
  surface_ = own(wl_compositor_create_surface(globals_.compositor.get()), wl_surface_destroy);
  role_ = own(ext_session_lock_v1_get_lock_surface(lock, surface_.get(), output_.get()),
              ext_session_lock_surface_v1_destroy);
  ext_session_lock_surface_v1_add_listener(role_.get(), &listener, this);
  if (globals_.viewporter)
    viewport_ =
        own(wp_viewporter_get_viewport(globals_.viewporter.get(), surface_.get()), wp_viewport_destroy);
}

bool Screen::refresh(Picture& picture) {
  // No size means not configured yet, or an output that is being switched off.
  if (!stale_ || width_ == 0 || height_ == 0) return true;
  stale_ = false;
  if (1.0 * width_ * scale_ * height_ * scale_ * bytesPerPixel > INT_MAX) {
    errno = EOVERFLOW;
    return false;
  }
  const Extent extent{static_cast<int>(width_) * scale_, static_cast<int>(height_) * scale_, scale_};
  Scene scene = picture.compose(extent);
  if (!viewport_) scene.image = nullptr;
  // A lock without words is better than none.
  if (!globals_.subcompositor) scene.patches.reset();
  if (isResized_ || scene.colour != colour_ || scene.image != image_) {
    if (!attachBackdrop(scene, extent)) return false;
  }
  // Patches that were made for another size may reach beyond the output.
  if (std::exchange(isResized_, false)) layers_.clear();
  const bool isComplete = !scene.patches || attachPatches(*scene.patches, extent);
  commit();
  return isComplete;
}

bool Screen::attachBackdrop(const Scene& scene, const Extent& extent) {
  const int width = extent.width / extent.scale;
  const int height = extent.height / extent.scale;
  const Area flat = viewport_ ? Area{0, 0, sideOfFlatColour, sideOfFlatColour} : Area{0, 0, width, height};
  const auto fill = [&](const Canvas& canvas) {
    std::fill_n(canvas.pixels, canvas.width * canvas.height, scene.colour);
  };
  wl_shm* shm = globals_.shm.get();
  const Image* image = scene.image.get();
  auto buffer = image ? bufferOf(shm, image->file.get(), image->width, image->height, WL_SHM_FORMAT_XRGB8888)
                      : paintBuffer(shm, flat, WL_SHM_FORMAT_XRGB8888, fill);
  if (!buffer) return false;

  if (const auto serial = std::exchange(unacknowledged_, std::nullopt)) {
    ext_session_lock_surface_v1_ack_configure(role_.get(), *serial);
  }
  if (viewport_) wp_viewport_set_destination(viewport_.get(), width, height);
  wl_surface_attach(surface_.get(), buffer.get(), 0, 0);
  wl_surface_damage(surface_.get(), 0, 0, width, height);
  replaced_.push_back(std::exchange(backdrop_, std::move(buffer)));
  colour_ = scene.colour;
  image_ = scene.image;
  return true;
}

Screen::Layer Screen::newLayer() const {
  Layer layer{};
  layer.surface = own(wl_compositor_create_surface(globals_.compositor.get()), wl_surface_destroy);
  layer.role =
      own(wl_subcompositor_get_subsurface(globals_.subcompositor.get(), layer.surface.get(), surface_.get()),
          wl_subsurface_destroy);
  // A click must not move the keyboard's focus away from the lock surface.
  const auto nowhere = own(wl_compositor_create_region(globals_.compositor.get()), wl_region_destroy);
  wl_surface_set_input_region(layer.surface.get(), nowhere.get());
  return layer;
}

bool Screen::attachPatches(const std::vector<Patch>& patches, const Extent& extent) {
  size_t used = 0;
  for (const Patch& patch : patches) {
    const Area area = fitted(patch.area, extent);
    if (area.width <= 0 || area.height <= 0) continue;
    if (used == layers_.size()) layers_.push_back(newLayer());
    Layer& layer = layers_[used++];
    if (layer.area == patch.area && layer.content == patch.content) continue;
    auto buffer = paintBuffer(globals_.shm.get(), area, WL_SHM_FORMAT_ARGB8888, patch.paint);
    if (!buffer) return false;
    wl_subsurface_set_position(layer.role.get(), area.left / scale_, area.top / scale_);
    // With every commit, or wlroots 0.18 repaints only a corner of a scaled subsurface.
    wl_surface_set_buffer_scale(layer.surface.get(), scale_);
    wl_surface_attach(layer.surface.get(), buffer.get(), 0, 0);
    wl_surface_damage(layer.surface.get(), 0, 0, area.width, area.height);
    wl_surface_commit(layer.surface.get());
    replaced_.push_back(std::exchange(layer.buffer, std::move(buffer)));
    layer.area = patch.area;
    layer.content = patch.content;
  }
  // Not destroyed, since that would show at once and not with the commit.
  for (; used < layers_.size(); used++) {
    Layer& layer = layers_[used];
    if (!layer.buffer) continue;
    wl_surface_attach(layer.surface.get(), nullptr, 0, 0);
    wl_surface_commit(layer.surface.get());
    replaced_.push_back(std::move(layer.buffer));
    layer.area = {};
  }
  return true;
}

void Screen::commit() {
  static const wl_callback_listener listener = {
      [](void* self, wl_callback*, uint32_t) { static_cast<Screen*>(self)->frame_.reset(); }};
  if (!frame_) {
    frame_ = own(wl_surface_frame(surface_.get()), wl_callback_destroy);
    wl_callback_add_listener(frame_.get(), &listener, this);
  }
  wl_surface_commit(surface_.get());
  replaced_.clear();
}
