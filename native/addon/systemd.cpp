#include "systemd.h"

#include <fcntl.h>
#include <systemd/sd-bus.h>
#include <systemd/sd-daemon.h>

#include <cerrno>
#include <chrono>
#include <memory>
#include <string>
#include <utility>

namespace {

using Clock = std::chrono::steady_clock;

class InhibitCall : public Napi::AsyncWorker {
 public:
  InhibitCall(Napi::Env env, std::string who, std::string why, std::chrono::milliseconds timeout)
      : AsyncWorker(env, "screenlock:inhibit"),
        result_(env),
        who_(std::move(who)),
        why_(std::move(why)),
        timeout_(timeout) {}

  ~InhibitCall() override { sd_bus_error_free(&error_); }

  Napi::Promise promise() const { return result_.Promise(); }

 private:
  void Execute() override {
    const int status = callLogind();
    if (status < 0 && !settled()) sd_bus_error_set_errno(&error_, status);
  }

  void OnOK() override {
    if (fd_ >= 0) return result_.Resolve(Napi::Number::New(Env(), fd_));
    Napi::Error failure = Napi::Error::New(Env(), error_.message ? error_.message : error_.name);
    failure.Set("code", error_.name);
    result_.Reject(failure.Value());
  }

  bool settled() const { return fd_ >= 0 || sd_bus_error_is_set(&error_); }

  // The timeout of sd_bus_call leaves out connecting, so a frozen bus would hold it for over a minute.
  int callLogind() {
    const auto deadline = Clock::now() + timeout_;
    sd_bus* bus = nullptr;
    int status = sd_bus_open_system(&bus);
    if (status < 0) return status;
    const std::unique_ptr<sd_bus, decltype(&sd_bus_close_unref)> closer(bus, sd_bus_close_unref);

    status = sd_bus_call_method_async(bus, nullptr, "org.freedesktop.login1", "/org/freedesktop/login1",
                                      "org.freedesktop.login1.Manager", "Inhibit", onReply, this, "ssss",
                                      "sleep", who_.c_str(), why_.c_str(), "delay");
    while ((status >= 0 || status == -EINTR) && !settled()) {
      status = sd_bus_process(bus, nullptr);
      if (status != 0 || settled()) continue;
      const auto left = std::chrono::duration_cast<std::chrono::microseconds>(deadline - Clock::now());
      status = left.count() > 0 ? sd_bus_wait(bus, left.count()) : -ETIMEDOUT;
    }
    return status;
  }

  static int onReply(sd_bus_message* reply, void* data, sd_bus_error*) {
    auto& self = *static_cast<InhibitCall*>(data);
    int borrowed = -1;
    if (const sd_bus_error* refusal = sd_bus_message_get_error(reply)) {
      sd_bus_error_copy(&self.error_, refusal);
    } else if (sd_bus_message_read(reply, "h", &borrowed) <= 0) {
      sd_bus_error_set_errno(&self.error_, EBADMSG);
    } else {
      // A child that inherited the descriptor would hold every suspend until logind's deadline.
      self.fd_ = fcntl(borrowed, F_DUPFD_CLOEXEC, 3);
      if (self.fd_ < 0) sd_bus_error_set_errno(&self.error_, errno);
    }
    return 1;
  }

  Napi::Promise::Deferred result_;
  const std::string who_;
  const std::string why_;
  const std::chrono::milliseconds timeout_;
  int fd_ = -1;
  sd_bus_error error_{};
};

}  // namespace

Napi::Value inhibitSleep(const Napi::CallbackInfo& call) {
  const std::string who = call[0].As<Napi::String>();
  const std::string why = call[1].As<Napi::String>();
  const std::chrono::milliseconds timeout(call[2].As<Napi::Number>().Uint32Value());
  auto* worker = new InhibitCall(call.Env(), who, why, timeout);  // Deletes itself once settled.
  worker->Queue();
  return worker->promise();
}

void notify(const Napi::CallbackInfo& call) { sd_notify(0, call[0].As<Napi::String>().Utf8Value().c_str()); }
