#include "outputs.h"

void Outputs::globalAdded(const Global& global) {
  if (global.is(wl_output_interface)) {
    add(global);
  } else if (global.is(zwlr_output_power_manager_v1_interface) && !manager_) {
    manager_ = global.bind(zwlr_output_power_manager_v1_interface, 1, zwlr_output_power_manager_v1_destroy);
    managerName_ = global.name;
  }
}

void Outputs::globalRemoved(uint32_t name) {
  if (name == managerName_) manager_.reset();
  if (outputs_.erase(name) > 0) events_.push_back({"outputRemoved", name});
}

void Outputs::add(const Global& global) {
  static const wl_output_listener listener = [] {
    wl_output_listener on{};
    on.geometry = [](void* data, wl_output*, int32_t, int32_t, int32_t, int32_t, int32_t, const char* make,
                     const char* model, int32_t) {
      std::string& label = static_cast<Output*>(data)->label;
      if (label.empty()) label = std::string(make) + ' ' + model;
    };
    on.name = [](void* data, wl_output*, const char* name) { static_cast<Output*>(data)->label = name; };
    on.mode = ignoreEvent;
    on.done = ignoreEvent;
    on.scale = ignoreEvent;
    on.description = ignoreEvent;
    return on;
  }();
  Owned<wl_output> proxy(global.bind(wl_output_interface, WL_OUTPUT_NAME_SINCE_VERSION, releaseOutput));
  Output& output =
      outputs_.emplace(global.name, Output{events_, global.name, std::move(proxy)}).first->second;
  wl_output_add_listener(output.proxy.get(), &listener, &output);
  events_.push_back({"outputAdded", global.name});
}

void Outputs::takePowerControl(uint32_t name) {
  static const zwlr_output_power_v1_listener listener = {
      [](void* data, zwlr_output_power_v1*, uint32_t mode) {
        auto& output = *static_cast<Output*>(data);
        output.events.push_back({mode == ZWLR_OUTPUT_POWER_V1_MODE_ON ? "powerOn" : "powerOff", output.name});
      },
      [](void* data, zwlr_output_power_v1*) {
        auto& output = *static_cast<Output*>(data);
        output.control.reset();
        output.events.push_back({"powerRefused", output.name});
      },
  };
  const auto found = outputs_.find(name);
  if (!manager_ || found == outputs_.end() || found->second.control) return;
  Output& output = found->second;
  output.control = own(zwlr_output_power_manager_v1_get_output_power(manager_.get(), output.proxy.get()),
                       zwlr_output_power_v1_destroy);
  zwlr_output_power_v1_add_listener(output.control.get(), &listener, &output);
}

void Outputs::releasePowerControl(uint32_t name) {
  if (const auto found = outputs_.find(name); found != outputs_.end()) found->second.control.reset();
}

void Outputs::setPower(uint32_t name, bool on) {
  const auto found = outputs_.find(name);
  if (found == outputs_.end() || !found->second.control) return;
  zwlr_output_power_v1_set_mode(found->second.control.get(),
                                on ? ZWLR_OUTPUT_POWER_V1_MODE_ON : ZWLR_OUTPUT_POWER_V1_MODE_OFF);
}
