// Pictures as they were last fitted to each size of output, since decoding takes longer than all the rest
// of a lock. They lie on disk, and so cost no memory between locks. Every failure is only a miss.
#pragma once

#include <sys/stat.h>

#include "protocol.h"

class PictureCache {
 public:
  explicit PictureCache(const struct stat& picture);

  // Whether this picture has been fitted to any output, which proves it sound.
  bool knowsPicture() const;
  // Writes the pixels to `file`.
  std::optional<Size> load(Size output, int file) const;
  // Also removes the entries of other pictures, and those that would make too many.
  void store(Size output, Size size, const uint32_t* pixels) const;

 private:
  std::string pathFor(Size output) const;

  std::string folder_;
  // The start of the names of this picture's entries. It changes whenever the picture does.
  std::string prefix_;
};
