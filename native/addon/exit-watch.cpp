#include "exit-watch.h"

#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <cstring>
#include <memory>
#include <optional>
#include <string>

#include "common/process.h"

namespace {

// The first version of `struct pidfd_info`, which the headers of older kernels lack.
struct ProcessInfo {
  uint64_t mask;
  uint64_t cgroup;
  uint32_t ids[11];
  int32_t waitStatus;
};
static_assert(sizeof(ProcessInfo) == 64);
constexpr unsigned long getInfo = _IOWR(0xFF, 11, ProcessInfo);
constexpr uint64_t infoExit = 1 << 3;

std::optional<int> waitStatusOf(const Descriptor& process) {
  ProcessInfo info{};
  info.mask = infoExit;
  if (ioctl(process.get(), getInfo, &info) < 0 || !(info.mask & infoExit)) return std::nullopt;
  return info.waitStatus;
}

[[gnu::noinline]] pid_t startEndedChild() {
  // The child only exits, and fork would copy all of Node's page tables for that.
  const pid_t child = vfork();  // NOLINT(bugprone-unsafe-functions, *.insecureAPI.vfork)
  if (child == 0) _exit(0);
  return child;
}

}  // namespace

// Linux 6.13 has the call without the status, so only a process that has ended can show it.
Napi::Value kernelTellsExit(const Napi::CallbackInfo& call) {
  const pid_t child = startEndedChild();
  if (child < 0) return Napi::Boolean::New(call.Env(), false);
  const Descriptor process = openProcess(child);
  while (waitpid(child, nullptr, 0) < 0 && errno == EINTR) continue;
  return Napi::Boolean::New(call.Env(), waitStatusOf(process).has_value());
}

Napi::Function ExitWatch::define(Napi::Env env) {
  return DefineClass(
      env, "ExitWatch",
      {InstanceMethod<&ExitWatch::status>("status"), InstanceMethod<&ExitWatch::close>("close")});
}

ExitWatch::ExitWatch(const Napi::CallbackInfo& call)
    : ObjectWrap(call),
      listener_(Napi::Persistent(call[1].As<Napi::Function>())),
      context_(call.Env(), "screenlock:exit") {
  const pid_t pid = call[0].As<Napi::Number>().Int32Value();
  const auto cannotWatch = [&](const char* why) {
    return Napi::Error::New(call.Env(), "cannot watch process " + std::to_string(pid) + ": " + why);
  };
  process_ = openProcess(pid);
  if (!process_) throw cannotWatch(std::strerror(errno));

  uv_loop_t* loop = nullptr;
  napi_get_uv_event_loop(call.Env(), &loop);
  auto poll = std::make_unique<uv_poll_t>();
  if (const int status = uv_poll_init(loop, poll.get(), process_.get()); status < 0)
    throw cannotWatch(uv_strerror(status));
  poll_ = poll.release();
  poll_->data = this;
  uv_poll_start(poll_, UV_READABLE,
                [](uv_poll_t* ready, int, int) { static_cast<ExitWatch*>(ready->data)->onEnded(); });
  uv_unref(reinterpret_cast<uv_handle_t*>(poll_));
  Ref();  // An open watch is not garbage, whoever refers to it.
}

Napi::Value ExitWatch::status(const Napi::CallbackInfo& call) {
  const std::optional<int> status = waitStatusOf(process_);
  return status ? Napi::Number::New(call.Env(), *status) : call.Env().Null();
}

void ExitWatch::close(const Napi::CallbackInfo&) {
  if (!process_) return;
  stopPolling();
  process_.reset();
  listener_.Reset();  // It usually refers to this object, which could then never be collected.
  Unref();
}

void ExitWatch::onEnded() {
  const Napi::HandleScope scope(Env());
  stopPolling();
  try {
    listener_.Value().MakeCallback(Value(), {}, context_);
  } catch (const Napi::Error& error) {
    napi_fatal_exception(Env(), error.Value());  // Raises 'uncaughtException'.
  }
}

void ExitWatch::stopPolling() {
  if (!poll_) return;
  uv_close(reinterpret_cast<uv_handle_t*>(std::exchange(poll_, nullptr)),
           [](uv_handle_t* handle) { delete reinterpret_cast<uv_poll_t*>(handle); });
}
