// Usage: make-picture FILE WIDTH HEIGHT ORIENTATION GRAIN COLOUR COLOUR COLOUR COLOUR
// Writes a PNG or JPEG, as its name says, with a colour for each quarter in the order of reading. GRAIN is
// how much noise it has, and ORIENTATION is EXIF's number for a JPEG.
#include <png.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
// This needs <stdio.h> before it.
#include <jpeglib.h>

static int write_jpeg(const char* path, unsigned char* rgb, int width, int height, int orientation) {
  struct jpeg_error_mgr errors;
  struct jpeg_compress_struct jpeg = {.err = jpeg_std_error(&errors)};
  jpeg_create_compress(&jpeg);
  FILE* file = fopen(path, "wb");
  if (!file) return 0;
  jpeg_stdio_dest(&jpeg, file);
  jpeg.image_width = width;
  jpeg.image_height = height;
  jpeg.input_components = 3;
  jpeg.in_color_space = JCS_RGB;
  jpeg_set_defaults(&jpeg);
  jpeg_set_quality(&jpeg, 90, TRUE);
  jpeg_start_compress(&jpeg, TRUE);
  // A TIFF header, and a folder with the one entry.
  unsigned char exif[] = "Exif\0\0MM\0*\0\0\0\10\0\1\1\22\0\3\0\0\0\1\0?\0\0\0\0\0";
  exif[25] = orientation;
  jpeg_write_marker(&jpeg, JPEG_APP0 + 1, exif, sizeof exif);
  for (JSAMPROW row = rgb; jpeg.next_scanline < jpeg.image_height; row += 3 * width)
    jpeg_write_scanlines(&jpeg, &row, 1);
  jpeg_finish_compress(&jpeg);
  return fclose(file) == 0;
}

int main(int argc, char** argv) {
  if (argc != 10) return 2;
  const int width = atoi(argv[2]), height = atoi(argv[3]), grain = atoi(argv[5]);
  long colours[4];
  for (int at = 0; at < 4; at++) colours[at] = strtol(argv[6 + at] + 1, NULL, 16);
  unsigned char* rgb = malloc(3L * width * height);
  unsigned char* next = rgb;
  for (int y = 0; y < height; y++) {
    for (int x = 0; x < width; x++) {
      const long colour = colours[2 * (2 * y >= height) + (2 * x >= width)];
      const int noise = grain ? rand() % grain : 0;
      for (int shift = 16; shift >= 0; shift -= 8) *next++ = (colour >> shift & 255) + noise;
    }
  }
  if (!strstr(argv[1], ".png")) return !write_jpeg(argv[1], rgb, width, height, atoi(argv[4]));
  png_image png = {.version = PNG_IMAGE_VERSION, .width = width, .height = height, .format = PNG_FORMAT_RGB};
  return !png_image_write_to_file(&png, argv[1], 0, rgb, 0, NULL);
}
