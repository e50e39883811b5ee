#pragma once

#include <napi.h>
#include <uv.h>

// Listens on Node's loop to a descriptor whose events matter only in that they came, such as inotify's.
// Node itself cannot poll a descriptor of that kind.
class EventWatch : public Napi::ObjectWrap<EventWatch> {
 public:
  static Napi::Function define(Napi::Env env);

  explicit EventWatch(const Napi::CallbackInfo& call);
  ~EventWatch() override { stopPolling(); }

 private:
  void close(const Napi::CallbackInfo& call);

  void onReadable();
  void stopPolling();

  int fd_;
  // On the heap, because libuv still uses it after this object has let go.
  uv_poll_t* poll_ = nullptr;
  Napi::FunctionReference listener_;
  Napi::AsyncContext context_;
};

Napi::Value openClockEvents(const Napi::CallbackInfo& call);
Napi::Value timeAsleep(const Napi::CallbackInfo& call);
Napi::Value openFileEvents(const Napi::CallbackInfo& call);
void watchProgram(const Napi::CallbackInfo& call);
