// Fits a picture to an output: upright, filling it, and dark enough for white text.
#include <pixman.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "decoders.h"
#include "jobs.h"
#include "picture-cache.h"

namespace {

constexpr off_t mostMebibytes = 100;
// The compositor enlarges a picture that has at least this many pixels along the output's longer side.
constexpr double fewestPixels = 1024;
// Out of 255. White on this grey has a contrast of 3, which large text needs. Small text has a plate.
constexpr uint32_t brightestBehindText = 145;

struct Source {
  Descriptor file;
  struct stat status;
};

Source openPicture(const char* path) {
  // Opening a pipe would otherwise wait for a writer.
  Source source{Descriptor(open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY)), {}};
  if (!source.file || fstat(source.file.get(), &source.status) < 0)
    giveUp(errno == ENOENT ? "it does not exist" : std::string("it cannot be read: ") + std::strerror(errno));
  if (!S_ISREG(source.status.st_mode)) giveUp("it is not a regular file");
  if (source.status.st_size > mostMebibytes << 20)
    giveUp("it is over " + std::to_string(mostMebibytes) + " MiB");
  return source;
}

Photo decodeFile(const Source& source, Size output) {
  std::string bytes(source.status.st_size, '\0');
  size_t filled = 0;
  for (ssize_t length; (length = read(source.file.get(), &bytes[filled], bytes.size() - filled)) != 0;) {
    if (length < 0) giveUp(std::string("it cannot be read: ") + std::strerror(errno));
    filled += length;
  }
  return decode({bytes.data(), filled}, output);
}

// For each EXIF orientation, where a step to the right and a step down lead in the stored pixels.
struct Turn {
  int rightX, rightY, downX, downY;
};
constexpr Turn turns[] = {{1, 0, 0, 1}, {-1, 0, 0, 1}, {-1, 0, 0, -1}, {1, 0, 0, -1},
                          {0, 1, 1, 0}, {0, -1, 1, 0}, {0, -1, -1, 0}, {0, 1, -1, 0}};

// How many of the photo's pixels go to one of a target that it just fills.
double stepFor(const Photo& photo, Size target) {
  if (liesOnItsSide(photo.orientation)) std::swap(target.width, target.height);
  return std::min(1.0 * photo.size.width / target.width, 1.0 * photo.size.height / target.height);
}

// It has the output's shape, and no more pixels than the photo can fill.
Size sizeFor(const Photo& photo, Size output) {
  const double least = fewestPixels / std::max(output.width, output.height);
  const double share = std::min(1.0, std::max(least, stepFor(photo, output)));
  const auto part = [&](int side) { return std::max(1, static_cast<int>(std::lround(side * share))); };
  return {part(output.width), part(output.height)};
}

std::vector<uint32_t> resample(const Photo& photo, Size size) {
  const auto imageOf = [](Size of, uint32_t* pixels) {
    return std::unique_ptr<pixman_image_t, pixman_bool_t (*)(pixman_image_t*)>(
        pixman_image_create_bits(PIXMAN_x8r8g8b8, of.width, of.height, pixels, 4 * of.width),
        pixman_image_unref);
  };
  std::vector<uint32_t> pixels(static_cast<size_t>(size.width) * size.height);
  const auto from = imageOf(photo.size, photo.pixels.get());
  const auto to = imageOf(size, pixels.data());
  if (!from || !to) giveUp("there is no memory for it");

  // The middle of the target lies on the middle of the photo.
  const double step = stepFor(photo, size);
  const auto [rightX, rightY, downX, downY] = turns[photo.orientation - 1];
  const auto origin = [&](int side, int right, int down) {
    return (side - step * (right * size.width + down * size.height)) / 2;
  };
  const pixman_f_transform exact{{{step * rightX, step * downX, origin(photo.size.width, rightX, downX)},
                                  {step * rightY, step * downY, origin(photo.size.height, rightY, downY)},
                                  {0, 0, 1}}};
  pixman_transform transform;
  pixman_transform_from_pixman_f_transform(&transform, &exact);
  pixman_image_set_transform(from.get(), &transform);
  pixman_image_set_repeat(from.get(), PIXMAN_REPEAT_PAD);
  if (step > 1) {
    int count = 0;
    const pixman_fixed_t scale = pixman_double_to_fixed(step);
    pixman_fixed_t* weights =
        pixman_filter_create_separable_convolution(&count, scale, scale, PIXMAN_KERNEL_BOX, PIXMAN_KERNEL_BOX,
                                                   PIXMAN_KERNEL_BOX, PIXMAN_KERNEL_BOX, 4, 4);
    pixman_image_set_filter(from.get(), PIXMAN_FILTER_SEPARABLE_CONVOLUTION, weights, count);
    std::free(weights);
  } else {
    pixman_image_set_filter(from.get(), PIXMAN_FILTER_BILINEAR, nullptr, 0);
  }
  pixman_image_composite32(PIXMAN_OP_SRC, from.get(), nullptr, to.get(), 0, 0, 0, 0, 0, 0, size.width,
                           size.height);
  return pixels;
}

// How bright the part behind the clock is, leaving out specks such as stars.
uint32_t brightnessBehindClock(const std::vector<uint32_t>& pixels, Size size) {
  const int reach = std::min(size.width, size.height) / 2;
  std::vector<uint8_t> greys{0};
  for (int y = size.height / 10; y < size.height / 2; y += 4) {
    for (int x = size.width / 2 - reach; x < size.width / 2 + reach; x += 4) {
      const uint32_t pixel = pixels[static_cast<size_t>(y) * size.width + x];
      const auto light = [&](int shift) { return (pixel >> shift & 255) * (pixel >> shift & 255); };
      greys.push_back(static_cast<uint8_t>(std::sqrt(0.21 * light(16) + 0.72 * light(8) + 0.07 * light(0))));
    }
  }
  const auto bright = greys.begin() + static_cast<ptrdiff_t>(greys.size() * 99 / 100);
  std::nth_element(greys.begin(), bright, greys.end());
  return *bright;
}

void dim(std::vector<uint32_t>& pixels, Size size) {
  const uint32_t share =
      256 * brightestBehindText / std::max(brightestBehindText, brightnessBehindClock(pixels, size));
  for (uint32_t& pixel : pixels)
    pixel =
        0xff000000 | ((pixel & 0xff00ff) * share >> 8 & 0xff00ff) | ((pixel & 0xff00) * share >> 8 & 0xff00);
}

}  // namespace

void servePicture(const char* path, Size output) {
  if (output.width < 1 || output.height < 1) giveUp("the output has no size");
  const Source source = openPicture(path);
  const PictureCache cache(source.status);
  if (const Descriptor file = newPixelFile(); const auto size = cache.load(output, file.get()))
    return answerWith(bytesOf(*size), file);

  const Photo photo = decodeFile(source, output);
  const Size size = sizeFor(photo, output);
  std::vector<uint32_t> pixels = resample(photo, size);
  dim(pixels, size);
  const Descriptor file = newPixelFile();
  if (!writeAll(file.get(), pixels.data(), sizeof pixels[0] * pixels.size()))
    giveUp("there is no memory for it");
  answerWith(bytesOf(size), file);
  cache.store(output, size, pixels.data());
}

void checkPicture(const char* path) {
  const Source source = openPicture(path);
  if (!PictureCache(source.status).knowsPicture()) decodeFile(source, {1, 1});
}
