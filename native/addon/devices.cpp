// The kernel's news of devices, and the ioctls of its input devices.
#include "devices.h"

#include <fcntl.h>
#include <linux/input.h>
#include <linux/netlink.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <climits>
#include <cstdint>
#include <cstring>
#include <ctime>
#include <string>

#include "common/descriptor.h"

namespace {

// A set of event types or codes, laid out as evdev expects it.
class Codes {
 public:
  Codes() = default;
  explicit Codes(const Napi::Array& list) {
    for (uint32_t at = 0; at < list.Length(); at++) add(list.Get(at).As<Napi::Number>().Uint32Value());
  }

  void add(unsigned code) {
    if (code < KEY_CNT) words_[code / LONG_BIT] |= 1UL << (code % LONG_BIT);
  }
  bool has(unsigned code) const { return (words_[code / LONG_BIT] >> (code % LONG_BIT)) & 1; }

  bool readFrom(int device, unsigned type) {
    return ioctl(device, EVIOCGBIT(type, sizeof words_), words_.data()) >= 0;
  }
  bool selectOn(int device, unsigned type) const {
    const input_mask mask{type, sizeof words_, reinterpret_cast<uintptr_t>(words_.data())};
    return ioctl(device, EVIOCSMASK, &mask) == 0;
  }

 private:
  std::array<unsigned long, KEY_CNT / LONG_BIT> words_{};
};

void require(bool hasWorked, const Napi::CallbackInfo& call) {
  if (!hasWorked) throw Napi::Error::New(call.Env(), std::strerror(errno));
}

int deviceOf(const Napi::CallbackInfo& call) { return call[0].As<Napi::Number>().Int32Value(); }

}  // namespace

Napi::Value openDeviceEvents(const Napi::CallbackInfo& call) {
  Descriptor events(socket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, NETLINK_KOBJECT_UEVENT));
  sockaddr_nl kernel{};
  kernel.nl_family = AF_NETLINK;
  kernel.nl_groups = 1;
  // An overflow would otherwise be an error on the socket, after which libuv stops polling it.
  const int on = 1;
  require(events && setsockopt(events.get(), SOL_NETLINK, NETLINK_NO_ENOBUFS, &on, sizeof on) == 0 &&
              bind(events.get(), reinterpret_cast<sockaddr*>(&kernel), sizeof kernel) == 0,
          call);
  return Napi::Number::New(call.Env(), events.release());
}

Napi::Value openInputDevice(const Napi::CallbackInfo& call) {
  const std::string path = call[0].As<Napi::String>();
  Descriptor device(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  const int clock = CLOCK_MONOTONIC;
  // The mask of EV_SYN is that of the event types.
  require(device && Codes().selectOn(device.get(), EV_SYN) && ioctl(device.get(), EVIOCSCLOCKID, &clock) == 0,
          call);
  return Napi::Number::New(call.Env(), device.release());
}

void selectInput(const Napi::CallbackInfo& call) {
  const int device = deviceOf(call);
  Codes types;
  types.add(EV_KEY);
  types.add(EV_ABS);
  require(Codes(call[1].As<Napi::Array>()).selectOn(device, EV_KEY) &&
              Codes(call[2].As<Napi::Array>()).selectOn(device, EV_ABS) && types.selectOn(device, EV_SYN),
          call);
}

Napi::Value inputAxes(const Napi::CallbackInfo& call) {
  Codes present;
  require(present.readFrom(deviceOf(call), EV_ABS), call);
  Napi::Array axes = Napi::Array::New(call.Env());
  for (unsigned code = 0; code < ABS_CNT; code++) {
    input_absinfo info{};
    if (!present.has(code) || ioctl(deviceOf(call), EVIOCGABS(code), &info) < 0) continue;
    Napi::Object axis = Napi::Object::New(call.Env());
    axis.Set("code", code);
    axis.Set("value", info.value);
    axis.Set("range", static_cast<double>(info.maximum) - info.minimum);
    axes.Set(axes.Length(), axis);
  }
  return axes;
}

Napi::Value readInput(const Napi::CallbackInfo& call) {
  std::array<input_event, 2048> queued{};
  const ssize_t length = read(deviceOf(call), queued.data(), sizeof queued);
  require(length >= 0 || errno == EAGAIN, call);
  Napi::Array events = Napi::Array::New(call.Env());
  for (ssize_t at = 0; at < length / static_cast<ssize_t>(sizeof(input_event)); at++) {
    const input_event& each = queued[at];
    if (each.type != EV_KEY && each.type != EV_ABS) continue;
    Napi::Object event = Napi::Object::New(call.Env());
    event.Set("kind", each.type == EV_KEY ? "button" : "axis");
    event.Set("code", each.code);
    event.Set("value", each.value);
    event.Set("atMs", static_cast<double>(each.input_event_sec) * 1e3 +
                          static_cast<double>(each.input_event_usec) / 1e3);
    events.Set(events.Length(), event);
  }
  return events;
}
