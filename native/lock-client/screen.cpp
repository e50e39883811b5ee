#include "screen.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <utility>

namespace {

constexpr int bytesPerPixel = 4;

// The pixels end up with the compositor alone: nothing stays mapped or open here.
wl_buffer* paintBuffer(wl_shm* shm, const Picture& picture, int width, int height, int scale) {
  const int size = width * height * bytesPerPixel;
  const int fd = memfd_create(program_invocation_short_name, MFD_CLOEXEC);
  if (fd < 0) return nullptr;

  // Reserved up front, since running out of memory while painting would be a SIGBUS.
  void* pixels = fallocate(fd, 0, 0, size) == 0
                     ? mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_POPULATE, fd, 0)
                     : MAP_FAILED;
  wl_buffer* buffer = nullptr;
  if (pixels != MAP_FAILED) {
    picture.paint({static_cast<uint32_t*>(pixels), width, height, scale});
    munmap(pixels, size);
    const auto pool = own(wl_shm_create_pool(shm, fd, size), wl_shm_pool_destroy);
    buffer = wl_shm_pool_create_buffer(pool.get(), 0, width, height, width * bytesPerPixel,
                                       WL_SHM_FORMAT_XRGB8888);
  }
  close(fd);
  return buffer;
}

}  // namespace

Screen::Screen(const Global& output)
    : output_(output.bind(wl_output_interface, WL_OUTPUT_RELEASE_SINCE_VERSION, releaseOutput)) {
  static const wl_output_listener listener = [] {
    wl_output_listener on{};
    on.geometry = ignoreEvent;
    on.mode = ignoreEvent;
    on.done = ignoreEvent;
    on.scale = [](void* data, wl_output*, int32_t scale) {
      auto& self = *static_cast<Screen*>(data);
      if (scale < 1 || scale == self.scale_) return;
      self.scale_ = scale;
      self.stale_ = true;
    };
    return on;
  }();
  wl_output_add_listener(output_.get(), &listener, this);
}

void Screen::cover(wl_compositor* compositor, ext_session_lock_v1* lock) {
  static const ext_session_lock_surface_v1_listener listener = {
      [](void* data, ext_session_lock_surface_v1*, uint32_t serial, uint32_t width, uint32_t height) {
        auto& self = *static_cast<Screen*>(data);
        self.unacknowledged_ = serial;
        self.width_ = width;
        self.height_ = height;
        self.stale_ = true;
      }};
  if (surface_) return;
  surface_ = own(wl_compositor_create_surface(compositor), wl_surface_destroy);
  role_ = own(ext_session_lock_v1_get_lock_surface(lock, surface_.get(), output_.get()),
              ext_session_lock_surface_v1_destroy);
  ext_session_lock_surface_v1_add_listener(role_.get(), &listener, this);
}

bool Screen::refresh(wl_shm* shm, const Picture& picture) {
  // No size means not configured yet, or an output that is being switched off.
  if (!stale_ || width_ == 0 || height_ == 0) return true;
  stale_ = false;
  if (1.0 * width_ * scale_ * height_ * scale_ * bytesPerPixel > INT_MAX) {
    errno = EOVERFLOW;
    return false;
  }
  const int width = static_cast<int>(width_);
  const int height = static_cast<int>(height_);
  auto buffer = own(paintBuffer(shm, picture, width * scale_, height * scale_, scale_), wl_buffer_destroy);
  if (!buffer) return false;

  if (const auto serial = std::exchange(unacknowledged_, std::nullopt)) {
    ext_session_lock_surface_v1_ack_configure(role_.get(), *serial);
  }
  wl_surface_set_buffer_scale(surface_.get(), scale_);
  wl_surface_attach(surface_.get(), buffer.get(), 0, 0);
  wl_surface_damage(surface_.get(), 0, 0, width, height);
  wl_surface_commit(surface_.get());
  buffer_ = std::move(buffer);
  return true;
}
