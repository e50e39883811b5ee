#pragma once

#include <map>
#include <set>
#include <string>

#include "common/proxy.h"
#include "events.h"
#include "wlr-output-power-management-v1.h"

// Switches outputs off, and the same ones on again. The compositor allows one power control for each
// output, so ours lives only from asking for the present mode until the new one is sent.
class OutputPower {
 public:
  explicit OutputPower(Events& events) : events_(events) {}

  void globalAdded(const Global& global);
  void globalRemoved(uint32_t name);

  void setDark(bool dark);
  void lightAll();
  // Answered by a "foundDark" event for each output that is off.
  void survey();

 private:
  enum class Debt {
    none,
    // Switched off by us. Its reported mode may lag behind, so it is switched on whatever that says.
    darkened,
    // Perhaps switched off by an earlier daemon.
    suspected,
  };

  struct Output {
    OutputPower& owner;
    uint32_t name;
    Owned<wl_output> proxy;
    // What stays the same when it reconnects: the connector, or failing that the model.
    std::string identity{};
    Debt debt = Debt::none;
    Owned<zwlr_output_power_v1> control{};
  };

  void addOutput(const Global& global);
  void visitAll();
  void visit(Output& output);
  void settle(Output& output, bool isOn);

  Events& events_;
  bool dark_ = false;
  Owned<zwlr_output_power_manager_v1> manager_;
  uint32_t managerName_ = 0;
  std::map<uint32_t, Output> outputs_;
  // sway remembers that an output was off, and brings it back that way.
  std::set<std::string> unpluggedWhileDark_;
};
