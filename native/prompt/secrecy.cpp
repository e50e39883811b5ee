#include "secrecy.h"

#include <dlfcn.h>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "lock-client/program.h"

namespace {

void (*realFree)(void*) = nullptr;

}  // namespace

// libwayland frees a record of each key event, and a PAM module may free its copy of the password unwiped.
extern "C" __attribute__((visibility("default"))) void free(void* block) noexcept {
  if (!block || !realFree) return;
  // The usable size may be more than was asked for, which a fortified explicit_bzero takes for an overflow.
  void* (*volatile const wipe)(void*, int, size_t) = std::memset;
  wipe(block, 0, malloc_usable_size(block));
  realFree(block);
}

void keepSecrets() {
  if (prctl(PR_SET_DUMPABLE, 0) < 0) fail("cannot protect its memory", std::strerror(errno));
  // A thread of a PAM module would get a heap of its own, and lockHeap knows only one.
  mallopt(M_ARENA_MAX, 1);
  realFree = reinterpret_cast<void (*)(void*)>(dlsym(RTLD_NEXT, "free"));
}

// mlockall would count every library, screen buffer and password hash against a limit of a few megabytes.
void lockHeap() {
  const size_t size = mallinfo2().arena;
  mlock(static_cast<char*>(sbrk(0)) - size, size);
}

// Half of what the kernel maps at the start. A locked end of the stack could not grow past the limit.
void lockStack() {
  constexpr size_t size = 64 << 10;
  mlock(static_cast<char*>(__builtin_frame_address(0)) - size, size);
}
