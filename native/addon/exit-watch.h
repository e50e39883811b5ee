#pragma once

#include <napi.h>
#include <uv.h>

#include "common/descriptor.h"

// The end of a process that is not our child, through a pidfd on Node's loop.
class ExitWatch : public Napi::ObjectWrap<ExitWatch> {
 public:
  static Napi::Function define(Napi::Env env);

  explicit ExitWatch(const Napi::CallbackInfo& call);
  ~ExitWatch() override { stopPolling(); }

 private:
  Napi::Value status(const Napi::CallbackInfo& call);
  void close(const Napi::CallbackInfo& call);

  void onEnded();
  void stopPolling();

  Descriptor process_;
  // On the heap, because libuv still uses it after this object has let go.
  uv_poll_t* poll_ = nullptr;
  Napi::FunctionReference listener_;
  Napi::AsyncContext context_;
};

Napi::Value kernelTellsExit(const Napi::CallbackInfo& call);
