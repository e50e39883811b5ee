// The painter's jobs, which main.cpp describes, and what they share.
#pragma once

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "protocol.h"

void serveText();
void serveFacts(const std::string& format);
void servePicture(const char* path, Size output);
void checkPicture(const char* path);

// The daemon shows `why` to the owner.
[[noreturn]] inline void giveUp(const std::string& why) {
  std::fprintf(stderr, "%s\n", why.c_str());
  _exit(EXIT_FAILURE);
}

inline Descriptor newPixelFile() {
  Descriptor file(memfd_create("screenlock-painter", MFD_CLOEXEC | MFD_ALLOW_SEALING));
  if (!file) giveUp(std::strerror(errno));
  return file;
}

inline bool writeAll(int fd, const void* bytes, size_t size) {
  return write(fd, bytes, size) == static_cast<ssize_t>(size);
}

// The seal promises the prompt and the compositor that reading the file will not be a SIGBUS.
inline void answerWith(std::string_view bytes, const Descriptor& pixels) {
  fcntl(pixels.get(), F_ADD_SEALS, F_SEAL_SHRINK);
  sendParcel(painterFd, bytes, pixels.get());
}
