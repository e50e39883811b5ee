// Preloaded, it puts a program's clock forward by a minute at each SIGUSR2, and by half of one at each
// SIGURG. SIGWINCH is a second of sleep, which only the boot clock counts.
#include <signal.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

static volatile sig_atomic_t seconds, secondsAsleep;

static void skip(int number) { seconds += number == SIGUSR2 ? 60 : 30; }
static void doze(int number) { secondsAsleep += 1; }

__attribute__((constructor)) static void listen(void) {
  signal(SIGUSR2, skip);
  signal(SIGURG, skip);
  signal(SIGWINCH, doze);
}

int clock_gettime(clockid_t clock, struct timespec* time) {
  const int result = syscall(SYS_clock_gettime, clock, time);
  time->tv_sec += seconds + (clock == CLOCK_BOOTTIME ? secondsAsleep : 0);
  return result;
}
