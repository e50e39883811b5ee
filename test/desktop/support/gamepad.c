// Preloaded into the daemon. Lets evdev's ioctls succeed on a FIFO, which then
// passes for a gamepad without axes.
#define _GNU_SOURCE
#include <linux/ioctl.h>
#include <stdarg.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

int ioctl(int descriptor, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void* argument = va_arg(rest, void*);
  va_end(rest);
  struct stat file;
  if (_IOC_TYPE(request) == 'E' && fstat(descriptor, &file) == 0 && S_ISFIFO(file.st_mode)) return 0;
  return (int)syscall(SYS_ioctl, descriptor, request, argument);
}
