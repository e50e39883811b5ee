#include "secret.h"

#include <sys/mman.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "lock-client/program.h"

Secret::Secret() {
  void* page = mmap(nullptr, capacity, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (page == MAP_FAILED) fail("no memory for the password", std::strerror(errno));
  // Containers refuse this, and a prompt that works matters more.
  mlock(page, capacity);
  madvise(page, capacity, MADV_DONTDUMP);
  bytes_ = static_cast<char*>(page);
}

Secret::~Secret() {
  wipe();
  munmap(bytes_, capacity);
}

bool Secret::append(std::string_view more) {
  if (more.size() > capacity - size_) return false;
  size_ += more.copy(bytes_ + size_, more.size());
  return true;
}

void Secret::eraseLastCharacter() {
  for (bool continues = true; continues && size_ > 0;) {
    continues = (bytes_[--size_] & 0xc0) == 0x80;
    explicit_bzero(bytes_ + size_, 1);
  }
}

void Secret::eraseFirst(size_t bytes) {
  size_ -= bytes;
  std::memmove(bytes_, bytes_ + bytes, size_);
  explicit_bzero(bytes_ + size_, bytes);
}

void Secret::takeFrom(Secret& other) {
  wipe();
  std::swap(bytes_, other.bytes_);
  std::swap(size_, other.size_);
}

void Secret::wipe() { explicit_bzero(bytes_, std::exchange(size_, 0)); }
