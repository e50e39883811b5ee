#pragma once

#include <map>
#include <string>

#include "common/proxy.h"
#include "events.h"
#include "wlr-output-power-management-v1.h"

// The compositor's outputs, by their names in the registry, and their power controls.
class Outputs {
 public:
  struct Output {
    Events& events;
    uint32_t name;
    Owned<wl_output> proxy;
    // What stays the same when it reconnects: the connector, or failing that the model.
    std::string label{};
    Owned<zwlr_output_power_v1> control{};
  };

  explicit Outputs(Events& events) : events_(events) {}

  void globalAdded(const Global& global);
  void globalRemoved(uint32_t name);

  const std::map<uint32_t, Output>& all() const { return outputs_; }
  // Answered by "powerOn" or "powerOff", then and at every change, or by "powerRefused".
  void takePowerControl(uint32_t name);
  void releasePowerControl(uint32_t name);
  void setPower(uint32_t name, bool on);

 private:
  void add(const Global& global);

  Events& events_;
  Owned<zwlr_output_power_manager_v1> manager_;
  uint32_t managerName_ = 0;
  std::map<uint32_t, Output> outputs_;
};
