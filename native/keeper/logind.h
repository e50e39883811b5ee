#pragma once

#include <poll.h>
#include <systemd/sd-bus.h>

#include <cstdint>
#include <string>
#include <vector>

#include "clock.h"
#include "common/descriptor.h"

// A broadcast has the same sender and serial for every receiver, and a sender's serials only rise.
struct SignalId {
  std::string sender;
  uint64_t serial = 0;

  bool covers(const SignalId& other) const { return sender == other.sender && serial >= other.serial; }
};

// The keeper's own connection to logind, and its own delay inhibitor. It never blocks, and reconnects by
// itself.
class Logind {
 public:
  struct News {
    // `busLost`: the next bus may give the senders' names to others.
    enum Kind { lock, sleep, wake, leave, comeBack, busLost } kind;
    // Without a sender if it was read from a property.
    SignalId id;
  };

  Logind() = default;
  Logind(const Logind&) = delete;
  ~Logind() { sd_bus_close_unref(bus_); }

  // `session` is an object path. The bus is the one that the environment names.
  void watch(const std::string& session);
  std::vector<News> update(Clock& clock);
  // Call it last in every pass.
  void keepInhibitor(bool isWanted, Clock& clock);
  pollfd interest() const;

  bool isActive() const { return isActive_; }
  bool isSleeping() const { return isSleeping_; }

 private:
  // The pause before the next try doubles from one failure to the next.
  struct Retry {
    Ms at = 0;
    int failures = 0;

    void postpone();
  };

  using Handler = void (Logind::*)(sd_bus_message*);

  template <Handler handler>
  static int hand(sd_bus_message* message, void* self, sd_bus_error*);
  template <Handler handler, typename... Arguments>
  void call(const char* name, const char* path, const char* interface, const char* member, const char* types,
            Arguments... arguments);

  void connect();
  void disconnect();
  void onSubscribed(sd_bus_message* reply);
  void onOwner(sd_bus_message* reply);
  void onMessage(sd_bus_message* message);
  void onProperties(sd_bus_message* signal, const SignalId& id);
  void onActive(sd_bus_message* reply);
  void onSleeping(sd_bus_message* reply);
  void onInhibitor(sd_bus_message* reply);
  void setOwner(const std::string& owner);
  void setActive(bool isActive, const SignalId& id);
  void setSleeping(bool isSleeping, const SignalId& id);

  std::string session_;
  std::string address_;
  sd_bus* bus_ = nullptr;
  bool isBroken_ = false;
  Retry connecting_;
  std::string owner_;
  bool isActive_ = true;
  bool isSleeping_ = false;
  std::vector<News> news_;
  Descriptor inhibitor_;
  bool isAsking_ = false;
  Retry asking_;
};
