#include "logind.h"

#include <fcntl.h>

#include <cstdlib>
#include <cstring>

namespace {

constexpr const char* busName = "org.freedesktop.DBus";
constexpr const char* busPath = "/org/freedesktop/DBus";
constexpr const char* properties = "org.freedesktop.DBus.Properties";
constexpr const char* logindName = "org.freedesktop.login1";
constexpr const char* managerPath = "/org/freedesktop/login1";
constexpr const char* managerInterface = "org.freedesktop.login1.Manager";
constexpr const char* sessionInterface = "org.freedesktop.login1.Session";

constexpr Ms firstRetryMs = 50;
constexpr int mostDoublings = 8;
// A flood of signals must leave time for the lockers.
constexpr int mostMessagesInAPass = 64;

std::string rule(const char* sender, const std::string& path, const char* interface, const char* member) {
  return std::string("type='signal',sender='") + sender + "',path='" + path + "',interface='" + interface +
         "',member='" + member + "'";
}

std::string orEmpty(const char* text) { return text ? text : ""; }

}  // namespace

void Logind::Retry::postpone() {
  at = nowMs() + (firstRetryMs << failures);
  failures = std::min(failures + 1, mostDoublings);
}

template <Logind::Handler handler>
int Logind::hand(sd_bus_message* message, void* self, sd_bus_error*) {
  (static_cast<Logind*>(self)->*handler)(message);
  return 0;
}

template <Logind::Handler handler, typename... Arguments>
void Logind::call(const char* name, const char* path, const char* interface, const char* member,
                  const char* types, Arguments... arguments) {
  isBroken_ |= sd_bus_call_method_async(bus_, nullptr, name, path, interface, member, hand<handler>, this,
                                        types, arguments...) < 0;
}

void Logind::watch(const std::string& session) {
  const std::string address = orEmpty(getenv("DBUS_SYSTEM_BUS_ADDRESS"));
  if (session == session_ && address == address_) return;
  session_ = session;
  address_ = address;
  disconnect();
  connecting_ = {};
}

void Logind::connect() {
  isBroken_ =
      sd_bus_open_system(&bus_) < 0 || sd_bus_add_filter(bus_, nullptr, hand<&Logind::onMessage>, this) < 0;
  if (isBroken_) return;
  for (const std::string& match : {
           rule(busName, busPath, busName, "NameOwnerChanged") + ",arg0='" + logindName + "'",
           rule(logindName, session_, sessionInterface, "Lock"),
           rule(logindName, session_, properties, "PropertiesChanged"),
           rule(logindName, managerPath, managerInterface, "PrepareForSleep"),
       }) {
    call<&Logind::onSubscribed>(busName, busPath, busName, "AddMatch", "s", match.c_str());
  }
  call<&Logind::onOwner>(busName, busPath, busName, "GetNameOwner", "s", logindName);
}

// The inhibitor does not depend on the connection.
void Logind::disconnect() {
  bus_ = sd_bus_close_unref(bus_);
  isBroken_ = isAsking_ = false;
  setOwner("");
  news_.push_back({News::busLost, {}});
  connecting_.postpone();
}

std::vector<Logind::News> Logind::update(Clock& clock) {
  if (!bus_ && !session_.empty() && clock.hasPassed(connecting_.at)) connect();
  int status = bus_ ? 1 : 0;
  for (int count = 0; status > 0 && count < mostMessagesInAPass; count++)
    status = sd_bus_process(bus_, nullptr);
  if (status > 0) clock.wakeAt(0);
  if (status < 0 || isBroken_) {
    disconnect();
    clock.wakeAt(connecting_.at);
  }
  return std::exchange(news_, {});
}

void Logind::keepInhibitor(bool isWanted, Clock& clock) {
  if (!isWanted) inhibitor_.reset();
  // logind grants no inhibitor between its announcement of sleep and the wake.
  if (isWanted && !inhibitor_ && !isAsking_ && !owner_.empty() && !isSleeping_ &&
      clock.hasPassed(asking_.at)) {
    isAsking_ = true;
    call<&Logind::onInhibitor>(logindName, managerPath, managerInterface, "Inhibit", "ssss", "sleep",
                               "screenlock-keeper", "Locks the screen before sleep if the daemon cannot",
                               "delay");
  }
  uint64_t dueUs = UINT64_MAX;
  if (isBroken_ || (bus_ && sd_bus_get_timeout(bus_, &dueUs) < 0)) dueUs = 0;
  if (dueUs != UINT64_MAX) clock.wakeAt(static_cast<Ms>(dueUs / 1000) + 1);
}

pollfd Logind::interest() const {
  const int events = bus_ ? sd_bus_get_events(bus_) : -1;
  return events < 0 ? pollfd{-1, 0, 0} : pollfd{sd_bus_get_fd(bus_), static_cast<short>(events), 0};
}

void Logind::onSubscribed(sd_bus_message* reply) {
  isBroken_ |= sd_bus_message_is_method_error(reply, nullptr) > 0;
}

void Logind::onOwner(sd_bus_message* reply) {
  const char* owner = "";
  const bool hasNone = sd_bus_message_is_method_error(reply, SD_BUS_ERROR_NAME_HAS_NO_OWNER) > 0;
  if (!hasNone &&
      (sd_bus_message_is_method_error(reply, nullptr) || sd_bus_message_read(reply, "s", &owner) <= 0)) {
    isBroken_ = true;
    return;
  }
  connecting_ = {};
  setOwner(owner);
}

// A restarted logind has forgotten a pending sleep, and never announces the wake.
void Logind::setOwner(const std::string& owner) {
  owner_ = owner;
  asking_ = {};
  if (owner_.empty()) return;
  call<&Logind::onActive>(logindName, session_.c_str(), properties, "Get", "ss", sessionInterface, "Active");
  call<&Logind::onSleeping>(logindName, managerPath, properties, "Get", "ss", managerInterface,
                            "PreparingForSleep");
}

// Anybody may address a signal to us, whatever our rules say.
void Logind::onMessage(sd_bus_message* message) {
  SignalId id{orEmpty(sd_bus_message_get_sender(message))};
  const std::string path = orEmpty(sd_bus_message_get_path(message));
  const auto is = [&](const char* interface, const char* member) {
    return sd_bus_message_is_signal(message, interface, member) > 0;
  };
  if (id.sender == busName && is(busName, "NameOwnerChanged")) {
    const char *name, *former, *owner;
    if (sd_bus_message_read(message, "sss", &name, &former, &owner) > 0 && strcmp(name, logindName) == 0)
      setOwner(owner);
  }
  if (owner_.empty() || id.sender != owner_ || sd_bus_message_get_cookie(message, &id.serial) < 0) return;
  if (path == session_ && is(sessionInterface, "Lock")) news_.push_back({News::lock, id});
  if (path == session_ && is(properties, "PropertiesChanged")) onProperties(message, id);
  if (path == managerPath && is(managerInterface, "PrepareForSleep")) {
    if (int isSleeping; sd_bus_message_read(message, "b", &isSleeping) > 0) setSleeping(isSleeping, id);
  }
}

void Logind::onProperties(sd_bus_message* signal, const SignalId& id) {
  const char* name;
  if (sd_bus_message_read(signal, "s", &name) <= 0 || strcmp(name, sessionInterface) != 0) return;
  if (sd_bus_message_enter_container(signal, 'a', "{sv}") <= 0) return;
  while (sd_bus_message_enter_container(signal, 'e', "sv") > 0 &&
         sd_bus_message_read(signal, "s", &name) > 0) {
    if (strcmp(name, "Active") == 0) {
      if (int isActive; sd_bus_message_read(signal, "v", "b", &isActive) > 0) setActive(isActive, id);
      return;
    }
    if (sd_bus_message_skip(signal, "v") < 0 || sd_bus_message_exit_container(signal) < 0) return;
  }
}

void Logind::onActive(sd_bus_message* reply) {
  if (int isActive; sd_bus_message_read(reply, "v", "b", &isActive) > 0) setActive(isActive, {});
}

void Logind::onSleeping(sd_bus_message* reply) {
  isBroken_ |= sd_bus_message_is_method_error(reply, SD_BUS_ERROR_NO_REPLY) > 0;
  if (int isSleeping; sd_bus_message_read(reply, "v", "b", &isSleeping) > 0) setSleeping(isSleeping, {});
}

void Logind::onInhibitor(sd_bus_message* reply) {
  isAsking_ = false;
  int borrowed = -1;
  if (sd_bus_message_read(reply, "h", &borrowed) > 0)
    inhibitor_ = Descriptor(fcntl(borrowed, F_DUPFD_CLOEXEC, 3));
  if (!inhibitor_) asking_.postpone();
}

void Logind::setActive(bool isActive, const SignalId& id) {
  if (std::exchange(isActive_, isActive) != isActive)
    news_.push_back({isActive ? News::comeBack : News::leave, id});
}

void Logind::setSleeping(bool isSleeping, const SignalId& id) {
  if (std::exchange(isSleeping_, isSleeping) == isSleeping) return;
  asking_ = {};
  news_.push_back({isSleeping ? News::sleep : News::wake, id});
}
