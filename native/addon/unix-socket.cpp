#include "unix-socket.h"

#include "common/unix-socket.h"

Napi::Value peerPid(const Napi::CallbackInfo& call) {
  const Descriptor connection = connectTo(call[0].As<Napi::String>());
  return connection ? Napi::Number::New(call.Env(), listenerPid(connection)) : call.Env().Null();
}
