// Preloaded, it plays the kernel's part in a resume, since a container cannot suspend. SIGWINCH is two
// minutes of sleep, which only the boot clock counts, and SIGURG is a setting of the time. Both wake a
// timerfd that asked to be cancelled by a jump of the clock. test/vm/sway.test.ts has the real thing.
#include <signal.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

static volatile sig_atomic_t secondsAsleep;
static int watcher = -1;

static void jump(int number) {
  if (number == SIGWINCH) secondsAsleep += 120;
  const struct itimerspec atOnce = {.it_value.tv_nsec = 1};
  syscall(SYS_timerfd_settime, watcher, 0, &atOnce, NULL);
}

int timerfd_settime(int timer, int flags, const struct itimerspec* value, struct itimerspec* old) {
  if (flags & TFD_TIMER_CANCEL_ON_SET) {
    watcher = timer;
    signal(SIGWINCH, jump);
    signal(SIGURG, jump);
  }
  return syscall(SYS_timerfd_settime, timer, flags, value, old);
}

int clock_gettime(clockid_t clock, struct timespec* time) {
  const int result = syscall(SYS_clock_gettime, clock, time);
  if (clock == CLOCK_BOOTTIME) time->tv_sec += secondsAsleep;
  return result;
}
