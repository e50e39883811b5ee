#include "decoders.h"

#include <libexif/exif-data.h>
#include <png.h>

#include <cstdio>
#include <new>

#include "jobs.h"
// This needs <cstdio> before it.
#include <jpeglib.h>
// This numbers its messages by the version that jpeglib.h defines.
#include <jerror.h>

namespace {

constexpr uint64_t mostMegapixels = 80;
constexpr std::string_view pngSignature = "\x89PNG\r\n\x1a\n";
constexpr std::string_view jpegSignature = "\xff\xd8";
constexpr std::string_view exifSignature("Exif\0\0", 6);
constexpr bool isLittleEndian = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;

bool startsWith(std::string_view bytes, std::string_view start) {
  return bytes.substr(0, start.size()) == start;
}
const unsigned char* unsignedBytes(std::string_view bytes) {
  return reinterpret_cast<const unsigned char*>(bytes.data());
}

[[noreturn]] void damaged(const char* how) { giveUp(std::string("it is damaged (") + how + ")"); }

void checkSize(uint64_t width, uint64_t height) {
  if (width <= longestSide && height <= longestSide && width * height <= mostMegapixels * 1'000'000) return;
  giveUp("it has " + std::to_string(width) + "x" + std::to_string(height) + " pixels, and the limit is " +
         std::to_string(mostMegapixels) + " million, or " + std::to_string(longestSide) + " a side");
}

Photo blankPhoto(uint32_t width, uint32_t height, int orientation) {
  std::unique_ptr<uint32_t[]> pixels(new (std::nothrow) uint32_t[size_t{width} * height]);
  if (!pixels) giveUp("there is no memory for it");
  return {{static_cast<int>(width), static_cast<int>(height)}, std::move(pixels), orientation};
}

int orientationIn(std::string_view exif) {
  const std::unique_ptr<ExifData, void (*)(ExifData*)> data(
      exif_data_new_from_data(unsignedBytes(exif), exif.size()), exif_data_unref);
  const ExifEntry* entry =
      data ? exif_content_get_entry(data->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION) : nullptr;
  if (!entry || entry->format != EXIF_FORMAT_SHORT || entry->size < 2) return 1;
  const int orientation = exif_get_short(entry->data, exif_data_get_byte_order(data.get()));
  return orientation >= 1 && orientation <= 8 ? orientation : 1;
}

// libpng's simple interface hides the chunks. Each has a length, a name, its data and a checksum.
int orientationOfPng(std::string_view file) {
  for (size_t at = pngSignature.size(); at + 12 <= file.size();) {
    const size_t length = png_get_uint_32(unsignedBytes(file) + at);
    if (length > file.size()) break;
    if (file.substr(at + 4, 4) == "eXIf")
      return orientationIn(std::string(exifSignature).append(file.substr(at + 8, length)));
    at += 12 + length;
  }
  return 1;
}

// Mixes each channel of two colours. `share` is that of the first, out of 255.
uint32_t mixed(uint32_t first, uint32_t second, uint32_t share) {
  uint32_t result = 0;
  for (const int shift : {0, 8, 16})
    result |= ((first >> shift & 255) * share + (second >> shift & 255) * (255 - share)) / 255 << shift;
  return result;
}

Photo decodePng(std::string_view file) {
  png_image png{};
  png.version = PNG_IMAGE_VERSION;
  if (!png_image_begin_read_from_memory(&png, file.data(), file.size())) damaged(png.message);
  checkSize(png.width, png.height);
  Photo photo = blankPhoto(png.width, png.height, orientationOfPng(file));
  png.format = isLittleEndian ? PNG_FORMAT_BGRA : PNG_FORMAT_ARGB;
  png.flags |= PNG_IMAGE_FLAG_16BIT_sRGB;
  if (!png_image_finish_read(&png, nullptr, photo.pixels.get(), 0, nullptr)) damaged(png.message);
  for (size_t at = 0; at < size_t{png.width} * png.height; at++) {
    uint32_t& pixel = photo.pixels[at];
    if (pixel >> 24 != 255) pixel = mixed(pixel, plainColour, pixel >> 24);
  }
  return photo;
}

[[noreturn]] void onJpegError(j_common_ptr jpeg) {
  char text[JMSG_LENGTH_MAX];
  jpeg->err->format_message(jpeg, text);
  damaged(text);
}

// libjpeg only warns of missing data, and paints it grey. Cameras' files cause other warnings, and look
// right.
void onJpegMessage(j_common_ptr jpeg, int) {
  if (jpeg->err->msg_code == JWRN_JPEG_EOF || jpeg->err->msg_code == JWRN_HIT_MARKER) onJpegError(jpeg);
}

int orientationOfJpeg(const jpeg_decompress_struct& jpeg) {
  for (jpeg_saved_marker_ptr marker = jpeg.marker_list; marker; marker = marker->next) {
    const std::string_view data(reinterpret_cast<const char*>(marker->data), marker->data_length);
    if (startsWith(data, exifSignature)) return orientationIn(data);
  }
  return 1;
}

Photo decodeJpeg(std::string_view file, Size output) {
  jpeg_error_mgr errors{};
  jpeg_decompress_struct jpeg{};
  jpeg.err = jpeg_std_error(&errors);
  errors.error_exit = onJpegError;
  errors.emit_message = onJpegMessage;
  jpeg_create_decompress(&jpeg);
  jpeg_mem_src(&jpeg, unsignedBytes(file), file.size());
  jpeg_save_markers(&jpeg, JPEG_APP0 + 1, 0xffff);
  jpeg_read_header(&jpeg, TRUE);
  checkSize(jpeg.image_width, jpeg.image_height);

  const int orientation = orientationOfJpeg(jpeg);
  if (liesOnItsSide(orientation)) std::swap(output.width, output.height);
  const auto fills = [&](unsigned divisor) {
    return static_cast<int>(jpeg.image_width / divisor) >= output.width &&
           static_cast<int>(jpeg.image_height / divisor) >= output.height;
  };
  jpeg.scale_num = 1;
  for (jpeg.scale_denom = 8; jpeg.scale_denom > 1 && !fills(jpeg.scale_denom);) jpeg.scale_denom /= 2;
  const bool isForPrint = jpeg.out_color_space == JCS_CMYK;
  if (!isForPrint) jpeg.out_color_space = isLittleEndian ? JCS_EXT_BGRX : JCS_EXT_XRGB;

  jpeg_start_decompress(&jpeg);
  Photo photo = blankPhoto(jpeg.output_width, jpeg.output_height, orientation);
  while (jpeg.output_scanline < jpeg.output_height) {
    uint32_t* pixels = &photo.pixels[size_t{jpeg.output_scanline} * jpeg.output_width];
    auto* samples = reinterpret_cast<JSAMPLE*>(pixels);
    jpeg_read_scanlines(&jpeg, &samples, 1);
    // Such files store each ink inverted.
    for (size_t x = 0; isForPrint && x < jpeg.output_width; x++) {
      const JSAMPLE* inks = samples + 4 * x;
      pixels[x] = mixed(inks[0] << 16 | inks[1] << 8 | inks[2], 0, inks[3]);
    }
  }
  jpeg_destroy_decompress(&jpeg);
  return photo;
}

}  // namespace

Photo decode(std::string_view file, Size output) {
  if (startsWith(file, pngSignature)) return decodePng(file);
  if (startsWith(file, jpegSignature)) return decodeJpeg(file, output);
  giveUp("it is not a PNG or JPEG file");
}
