// The witness's loop: takes orders and connections, and gives each relay its turn.
#pragma once

#include <list>
#include <string>

#include "controller.h"
#include "gate.h"
#include "ledger.h"
#include "relay.h"

class Witness {
 public:
  Witness(std::string compositorPath, Descriptor compositor, Descriptor display, Descriptor control);

  // Returns when the compositor has gone, or the last client after `dismiss`.
  void run();

 private:
  int timeoutMs(bool listenersRest) const;
  void serveController();
  void acceptControllers();
  void acceptClients(size_t atMost);
  Descriptor accept(const Descriptor& listener);
  void obey(const std::string& order);
  void dismiss();
  bool isDismissed() const { return !displayListener_; }

  const std::string compositorPath_;
  Descriptor displayListener_;
  Descriptor controlListener_;
  Controller controller_;
  Gate gate_;
  Ledger ledger_;
  Patience patience_;
  std::list<Relay> relays_;
  bool hasAcceptFailed_ = false;
  bool isOrphan_ = false;
};
