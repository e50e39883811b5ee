#include "wayland-connection.h"

#include <cerrno>
#include <cstring>
#include <memory>

#include "common/unix-socket.h"

Napi::Function WaylandConnection::define(Napi::Env env) {
  return DefineClass(env, "WaylandConnection",
                     {
                         InstanceMethod<&WaylandConnection::version>("version"),
                         InstanceMethod<&WaylandConnection::addIdleWatch>("addIdleWatch"),
                         InstanceMethod<&WaylandConnection::removeIdleWatch>("removeIdleWatch"),
                         InstanceMethod<&WaylandConnection::outputLabel>("outputLabel"),
                         InstanceMethod<&WaylandConnection::takePowerControl>("takePowerControl"),
                         InstanceMethod<&WaylandConnection::releasePowerControl>("releasePowerControl"),
                         InstanceMethod<&WaylandConnection::setPower>("setPower"),
                         InstanceMethod<&WaylandConnection::dim>("dim"),
                         InstanceMethod<&WaylandConnection::undim>("undim"),
                         InstanceMethod<&WaylandConnection::requestSync>("requestSync"),
                         InstanceMethod<&WaylandConnection::close>("close"),
                     });
}

WaylandConnection::WaylandConnection(const Napi::CallbackInfo& call)
    : ObjectWrap(call),
      listener_(Napi::Persistent(call[1].As<Napi::Function>())),
      context_(call.Env(), "screenlock:wayland") {
  const std::string path = call[0].As<Napi::String>();
  const auto cannotConnect = [&](const char* why) {
    return Napi::Error::New(call.Env(), "cannot connect to the compositor at " + path + ": " + why);
  };

  const int fd = connectTo(path).release();
  wl_display* display = fd < 0 ? nullptr : wl_display_connect_to_fd(fd);
  if (!display) throw cannotConnect(std::strerror(errno));
  client_.emplace(display);

  uv_loop_t* loop = nullptr;
  napi_get_uv_event_loop(call.Env(), &loop);
  auto poll = std::make_unique<uv_poll_t>();
  if (const int status = uv_poll_init(loop, poll.get(), fd); status < 0)
    throw cannotConnect(uv_strerror(status));
  poll_ = poll.release();
  poll_->data = this;
  Ref();  // An open connection is not garbage, whoever refers to it.
  flush();
}

Napi::Value WaylandConnection::version(const Napi::CallbackInfo& call) {
  return Napi::Number::New(call.Env(), client_ ? client_->version(call[0].As<Napi::String>()) : 0);
}

void WaylandConnection::addIdleWatch(const Napi::CallbackInfo& call) {
  if (!client_) return;
  client_->idleWatches().add(call[0].As<Napi::Number>(), call[1].As<Napi::Number>(),
                             call[2].As<Napi::Boolean>());
  flush();
}

void WaylandConnection::removeIdleWatch(const Napi::CallbackInfo& call) {
  if (!client_) return;
  client_->idleWatches().remove(call[0].As<Napi::Number>());
  flush();
}

Napi::Value WaylandConnection::outputLabel(const Napi::CallbackInfo& call) {
  const uint32_t name = call[0].As<Napi::Number>();
  const bool exists = client_ && client_->outputs().all().count(name) > 0;
  return Napi::String::New(call.Env(), exists ? client_->outputs().all().at(name).label : "");
}

void WaylandConnection::takePowerControl(const Napi::CallbackInfo& call) {
  if (!client_) return;
  client_->outputs().takePowerControl(call[0].As<Napi::Number>());
  flush();
}

void WaylandConnection::releasePowerControl(const Napi::CallbackInfo& call) {
  if (!client_) return;
  client_->outputs().releasePowerControl(call[0].As<Napi::Number>());
  flush();
}

void WaylandConnection::setPower(const Napi::CallbackInfo& call) {
  if (!client_) return;
  client_->outputs().setPower(call[0].As<Napi::Number>(), call[1].As<Napi::Boolean>());
  flush();
}

void WaylandConnection::dim(const Napi::CallbackInfo& call) {
  if (!client_) return;
  client_->dimmer().dim(call[0].As<Napi::Number>(),
                        std::chrono::milliseconds(call[1].As<Napi::Number>().Uint32Value()));
  flush();
}

void WaylandConnection::undim(const Napi::CallbackInfo&) {
  if (!client_) return;
  client_->dimmer().undim();
  flush();
}

void WaylandConnection::requestSync(const Napi::CallbackInfo&) {
  if (!client_) return;
  client_->requestSync();
  flush();
}

void WaylandConnection::close(const Napi::CallbackInfo&) {
  if (!client_) return;
  disconnect();
  Unref();
}

void WaylandConnection::flush() {
  if (!client_) return;
  // A failure is reported from the loop, never inside a call: waiting to write gets us there at once.
  const bool done = client_->send() && !client_->hasUnsent();
  uv_poll_start(poll_, done ? UV_READABLE : UV_READABLE | UV_WRITABLE, [](uv_poll_t* poll, int status, int) {
    static_cast<WaylandConnection*>(poll->data)->onSocketReady(status);
  });
}

void WaylandConnection::onSocketReady(int status) {
  if (!client_) return;
  const Napi::HandleScope scope(Env());
  const Napi::Object keepAlive = Value();  // A handler may close us.
  const bool connected = client_->receive() && status == 0;
  const std::vector<Event> events = client_->takeEvents();
  if (connected) flush();

  for (const Event& event : events) {
    emit(event.name, Napi::Number::New(Env(), event.handle));
    if (!client_) return;
  }
  if (connected || !client_) return;
  const Napi::String why = Napi::String::New(keepAlive.Env(), client_->failure());
  disconnect();
  Unref();
  emit("closed", why);
}

void WaylandConnection::emit(const char* name, Napi::Value detail) {
  try {
    listener_.MakeCallback(Value(), {Napi::String::New(Env(), name), detail}, context_);
  } catch (const Napi::Error& error) {
    napi_fatal_exception(Env(), error.Value());  // Raises 'uncaughtException'.
  }
}

void WaylandConnection::disconnect() {
  if (poll_) {
    uv_close(reinterpret_cast<uv_handle_t*>(poll_),
             [](uv_handle_t* handle) { delete reinterpret_cast<uv_poll_t*>(handle); });
    poll_ = nullptr;
  }
  client_.reset();
}
