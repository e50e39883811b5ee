#pragma once

#include <napi.h>
#include <uv.h>

#include <optional>

#include "wayland-client.h"

// A WaylandClient as a JavaScript object, polled on Node's loop. Once closed, its methods do nothing.
class WaylandConnection : public Napi::ObjectWrap<WaylandConnection> {
 public:
  static Napi::Function define(Napi::Env env);

  explicit WaylandConnection(const Napi::CallbackInfo& call);
  ~WaylandConnection() override { disconnect(); }

 private:
  Napi::Value version(const Napi::CallbackInfo& call);
  void addIdleWatch(const Napi::CallbackInfo& call);
  void removeIdleWatch(const Napi::CallbackInfo& call);
  Napi::Value outputLabel(const Napi::CallbackInfo& call);
  void takePowerControl(const Napi::CallbackInfo& call);
  void releasePowerControl(const Napi::CallbackInfo& call);
  void setPower(const Napi::CallbackInfo& call);
  void dim(const Napi::CallbackInfo& call);
  void undim(const Napi::CallbackInfo& call);
  void requestSync(const Napi::CallbackInfo& call);
  void close(const Napi::CallbackInfo& call);

  void flush();
  void onSocketReady(int status);
  void emit(const char* name, Napi::Value detail);
  void disconnect();

  std::optional<WaylandClient> client_;
  // On the heap, because libuv still uses it after this object has let go.
  uv_poll_t* poll_ = nullptr;
  Napi::FunctionReference listener_;
  Napi::AsyncContext context_;
};
