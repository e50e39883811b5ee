#include "event-watch.h"

#include <sys/inotify.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <ctime>
#include <limits>
#include <memory>
#include <string>
#include <utility>

#include "common/descriptor.h"

namespace {

double nowMs(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return static_cast<double>(now.tv_sec) * 1e3 + static_cast<double>(now.tv_nsec) / 1e6;
}

}  // namespace

// The timer never expires. The kernel cancels it when the wall clock jumps, which it does at every resume.
Napi::Value openClockEvents(const Napi::CallbackInfo& call) {
  Descriptor timer(timerfd_create(CLOCK_REALTIME, TFD_CLOEXEC | TFD_NONBLOCK));
  itimerspec never{};
  never.it_value.tv_sec = std::numeric_limits<time_t>::max();
  if (!timer ||
      timerfd_settime(timer.get(), TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET, &never, nullptr) < 0)
    throw Napi::Error::New(call.Env(), std::strerror(errno));
  return Napi::Number::New(call.Env(), timer.release());
}

Napi::Value timeAsleep(const Napi::CallbackInfo& call) {
  const double awakeBefore = nowMs(CLOCK_MONOTONIC);
  const double sinceBoot = nowMs(CLOCK_BOOTTIME);
  const double awakeAfter = nowMs(CLOCK_MONOTONIC);
  Napi::Object bounds = Napi::Object::New(call.Env());
  bounds.Set("leastMs", sinceBoot - awakeAfter);
  bounds.Set("mostMs", sinceBoot - awakeBefore);
  return bounds;
}

Napi::Value openFileEvents(const Napi::CallbackInfo& call) {
  const int events = inotify_init1(IN_CLOEXEC | IN_NONBLOCK);
  if (events < 0) throw Napi::Error::New(call.Env(), std::strerror(errno));
  return Napi::Number::New(call.Env(), events);
}

// IN_OPEN on the folder would report every program in it. A path that does not exist is no error.
void watchProgram(const Napi::CallbackInfo& call) {
  const int events = call[0].As<Napi::Number>().Int32Value();
  const std::string folder = call[1].As<Napi::String>();
  const std::string name = call[2].As<Napi::String>();
  inotify_add_watch(events, folder.c_str(), IN_CREATE | IN_MOVED_TO | IN_ONLYDIR);
  inotify_add_watch(events, (folder + '/' + name).c_str(), IN_OPEN);
}

Napi::Function EventWatch::define(Napi::Env env) {
  return DefineClass(env, "EventWatch", {InstanceMethod<&EventWatch::close>("close")});
}

EventWatch::EventWatch(const Napi::CallbackInfo& call)
    : ObjectWrap(call),
      fd_(call[0].As<Napi::Number>().Int32Value()),
      listener_(Napi::Persistent(call[1].As<Napi::Function>())),
      context_(call.Env(), "screenlock:event") {
  uv_loop_t* loop = nullptr;
  napi_get_uv_event_loop(call.Env(), &loop);
  auto poll = std::make_unique<uv_poll_t>();
  if (const int status = uv_poll_init(loop, poll.get(), fd_); status < 0)
    throw Napi::Error::New(call.Env(), uv_strerror(status));
  poll_ = poll.release();
  poll_->data = this;
  uv_poll_start(poll_, UV_READABLE,
                [](uv_poll_t* ready, int, int) { static_cast<EventWatch*>(ready->data)->onReadable(); });
  uv_unref(reinterpret_cast<uv_handle_t*>(poll_));
  Ref();  // An open watch is not garbage, whoever refers to it.
}

void EventWatch::close(const Napi::CallbackInfo&) {
  if (!poll_) return;
  stopPolling();
  listener_.Reset();
  Unref();
}

void EventWatch::stopPolling() {
  if (!poll_) return;
  uv_close(reinterpret_cast<uv_handle_t*>(std::exchange(poll_, nullptr)),
           [](uv_handle_t* handle) { delete reinterpret_cast<uv_poll_t*>(handle); });
}

void EventWatch::onReadable() {
  std::array<char, 4096> discarded{};
  // A cancelled timer fails this read, and is then ready for the next jump.
  [[maybe_unused]] const ssize_t length = read(fd_, discarded.data(), discarded.size());
  const Napi::HandleScope scope(Env());
  try {
    listener_.Value().MakeCallback(Value(), {}, context_);
  } catch (const Napi::Error& error) {
    napi_fatal_exception(Env(), error.Value());  // Raises 'uncaughtException'.
  }
}
