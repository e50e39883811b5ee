#include "witness.h"

#include <algorithm>
#include <charconv>
#include <string_view>

#include "common/unix-socket.h"

namespace {

constexpr size_t kMaxConnections = 128;
constexpr size_t kMaxAcceptsPerPass = 16;
constexpr Micros kAcceptRetry = 100 * kMillisecond;
constexpr uint64_t kMaxLingerMs = 60'000;

enum Slot { kController, kControlListener, kDisplayListener, kGate, kFirstRelay };

std::optional<uint64_t> numberAfter(std::string_view prefix, std::string_view order) {
  if (order.substr(0, prefix.size()) != prefix) return std::nullopt;
  uint64_t number;
  const char* end = order.data() + order.size();
  const auto [stop, error] = std::from_chars(order.data() + prefix.size(), end, number);
  if (error != std::errc() || stop != end) return std::nullopt;
  return number;
}

}  // namespace

Witness::Witness(std::string compositorPath, Descriptor compositor, Descriptor display, Descriptor control)
    : compositorPath_(std::move(compositorPath)),
      displayListener_(std::move(display)),
      controlListener_(std::move(control)),
      gate_(std::move(compositor)),
      ledger_([this](const std::string& line) { controller_.send(line); }) {}

void Witness::run() {
  std::vector<pollfd> slots;
  while (!isDismissed() || !relays_.empty()) {
    // A listener stays readable while accept lacks descriptors, so it is left out for a while.
    const bool listenersRest = std::exchange(hasAcceptFailed_, false);
    slots = {controller_.interest(),
             {listenersRest ? -1 : controlListener_.get(), POLLIN, 0},
             {listenersRest ? -1 : displayListener_.get(), POLLIN, 0},
             gate_.interest()};
    for (const Relay& relay : relays_) {
      slots.push_back(relay.clientInterest());
      slots.push_back(relay.compositorInterest());
    }
    const size_t endOfSockets = slots.size();
    // Only those that exist, since poll takes no more slots than a process may have descriptors.
    for (const Relay& relay : relays_) {
      if (relay.writerInterest().fd >= 0) slots.push_back(relay.writerInterest());
    }
    if (poll(slots.data(), slots.size(), timeoutMs(listenersRest)) < 0) continue;

    if (slots[kController].revents) serveController();
    if (slots[kControlListener].revents) acceptControllers();
    const bool hasCompositor = !slots[kGate].revents || gate_.read();
    auto relay = relays_.begin();
    for (size_t slot = kFirstRelay; slot < endOfSockets; slot += 2) {
      relay->serve(slots[slot].revents, slots[slot + 1].revents, gate_.isHolding());
      relay = relay->isClosed() ? relays_.erase(relay) : std::next(relay);
    }
    // Last, so that the answer covers an unlock that was waiting beside the order.
    ledger_.answerCheck();
    if (!hasCompositor) return;
    if (slots[kDisplayListener].revents) acceptClients(kMaxAcceptsPerPass);
    // Only the keeper that started us hears if we are stopped, and the locker would then take no password.
    isOrphan_ |= (slots[kController].revents & POLLHUP) != 0;
    for (Relay& each : relays_) {
      if (isOrphan_) each.resumeUsAtEvents();
    }
  }
}

int Witness::timeoutMs(bool listenersRest) const {
  const Micros now = monotonicNow();
  Micros dueAt = listenersRest ? now + kAcceptRetry : kNever;
  for (const Relay& relay : relays_) dueAt = std::min(dueAt, relay.dueAt());
  if (dueAt == kNever) return -1;
  return static_cast<int>((std::max(dueAt, now) - now + kMillisecond - 1) / kMillisecond);
}

void Witness::serveController() {
  controller_.flush();
  for (const std::string& order : controller_.read()) {
    if (!isDismissed()) obey(order);
  }
}

void Witness::acceptControllers() {
  for (size_t i = 0; i < kMaxAcceptsPerPass; i++) {
    Descriptor socket = accept(controlListener_);
    if (!socket) return;
    controller_ = Controller(std::move(socket));
    controller_.send(ledger_.line());
    serveController();
  }
}

void Witness::acceptClients(size_t atMost) {
  for (size_t i = 0; i < atMost; i++) {
    Descriptor client = accept(displayListener_);
    if (!client) return;
    if (relays_.size() >= kMaxConnections) continue;
    if (Descriptor compositor = connectTo(compositorPath_)) {
      relays_.emplace_back(std::move(client), std::move(compositor), ledger_, patience_);
    }
  }
}

Descriptor Witness::accept(const Descriptor& listener) {
  if (!listener) return {};
  Descriptor socket = acceptFrom(listener);
  if (!socket && errno != EAGAIN) hasAcceptFailed_ = true;
  return socket;
}

void Witness::obey(const std::string& order) {
  if (order == "hold") return gate_.hold();
  if (order == "release") return gate_.release();
  if (order == "await-input") return ledger_.awaitInput();
  if (order == "never-blocks") patience_.mayBlock = false;
  if (order == "dismiss") return dismiss();
  if (const auto number = numberAfter("check ", order)) return ledger_.check(*number);
  if (const auto ms = numberAfter("linger ", order)) {
    patience_.linger = static_cast<Micros>(std::min(*ms, kMaxLingerMs)) * kMillisecond;
  }
  if (order != "unlock") return;
  for (Relay& relay : relays_) relay.unlock();
}

void Witness::dismiss() {
  ledger_.answerCheck();
  acceptClients(SOMAXCONN);
  displayListener_.reset();
  controlListener_.reset();
  controller_ = Controller();
  gate_.openAtOnce();
  patience_.isFollowed = false;
}
