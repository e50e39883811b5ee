// Reads a whole file.
#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <string>

#include "descriptor.h"

// Empty if it cannot be read.
inline std::string readFile(const std::string& path) {
  std::string bytes;
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  char chunk[4096];
  for (ssize_t length; (length = read(file.get(), chunk, sizeof chunk)) > 0;) bytes.append(chunk, length);
  return bytes;
}
