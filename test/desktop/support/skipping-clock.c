// Preloaded, it puts a program's clock forward by a minute at each SIGUSR2.
#include <signal.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

static volatile sig_atomic_t minutes;

static void skip(int number) { minutes++; }

__attribute__((constructor)) static void listen(void) { signal(SIGUSR2, skip); }

int clock_gettime(clockid_t clock, struct timespec* time) {
  const int result = syscall(SYS_clock_gettime, clock, time);
  time->tv_sec += 60 * minutes;
  return result;
}
