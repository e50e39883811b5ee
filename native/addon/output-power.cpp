#include "output-power.h"

void OutputPower::globalAdded(const Global& global) {
  if (global.is(wl_output_interface)) {
    addOutput(global);
  } else if (global.is(zwlr_output_power_manager_v1_interface) && !manager_) {
    manager_ = global.bind(zwlr_output_power_manager_v1_interface, 1, zwlr_output_power_manager_v1_destroy);
    managerName_ = global.name;
    visitAll();
  }
}

void OutputPower::globalRemoved(uint32_t name) {
  if (name == managerName_) manager_.reset();
  const auto found = outputs_.find(name);
  if (found == outputs_.end()) return;
  if (found->second.debt != Debt::none) unpluggedWhileDark_.insert(found->second.identity);
  outputs_.erase(found);
}

void OutputPower::setDark(bool dark) {
  dark_ = dark;
  visitAll();
}

void OutputPower::lightAll() {
  for (auto& [name, output] : outputs_) {
    if (output.debt == Debt::none) output.debt = Debt::suspected;
  }
  setDark(false);
}

void OutputPower::survey() {
  for (auto& [name, output] : outputs_) visit(output);
}

void OutputPower::addOutput(const Global& global) {
  static const wl_output_listener listener = [] {
    wl_output_listener on{};
    on.geometry = [](void* data, wl_output*, int32_t, int32_t, int32_t, int32_t, int32_t, const char* make,
                     const char* model, int32_t) {
      std::string& identity = static_cast<Output*>(data)->identity;
      if (identity.empty()) identity = std::string(make) + ' ' + model;
    };
    on.name = [](void* data, wl_output*, const char* name) { static_cast<Output*>(data)->identity = name; };
    on.mode = ignoreEvent;
    on.done = ignoreEvent;
    on.scale = ignoreEvent;
    on.description = ignoreEvent;
    return on;
  }();
  Owned<wl_output> proxy(global.bind(wl_output_interface, WL_OUTPUT_NAME_SINCE_VERSION, releaseOutput));
  Output& output = outputs_.emplace(global.name, Output{*this, global.name, std::move(proxy)}).first->second;
  wl_output_add_listener(output.proxy.get(), &listener, &output);
  // Its identity arrives before its mode does.
  if (dark_ || !unpluggedWhileDark_.empty()) visit(output);
}

void OutputPower::visitAll() {
  for (auto& [name, output] : outputs_) {
    if (dark_ || output.debt != Debt::none) visit(output);
  }
}

void OutputPower::visit(Output& output) {
  static const zwlr_output_power_v1_listener listener = {
      [](void* data, zwlr_output_power_v1*, uint32_t mode) {
        auto& output = *static_cast<Output*>(data);
        output.owner.settle(output, mode == ZWLR_OUTPUT_POWER_V1_MODE_ON);
      },
      // Another client holds the control. A debt stays, for the next call to pay.
      [](void* data, zwlr_output_power_v1*) {
        auto& output = *static_cast<Output*>(data);
        output.control.reset();
        if (!output.owner.dark_) output.owner.events_.push_back({"leftDark"});
      },
  };
  if (!manager_ || output.control) return;
  output.control = own(zwlr_output_power_manager_v1_get_output_power(manager_.get(), output.proxy.get()),
                       zwlr_output_power_v1_destroy);
  zwlr_output_power_v1_add_listener(output.control.get(), &listener, &output);
}

void OutputPower::settle(Output& output, bool isOn) {
  if (!isOn) events_.push_back({"foundDark", output.name});
  if (unpluggedWhileDark_.erase(output.identity) > 0) output.debt = Debt::darkened;
  if (!dark_) {
    if (output.debt == Debt::darkened || (output.debt == Debt::suspected && !isOn)) {
      zwlr_output_power_v1_set_mode(output.control.get(), ZWLR_OUTPUT_POWER_V1_MODE_ON);
    }
    output.debt = Debt::none;
  } else if (isOn) {
    zwlr_output_power_v1_set_mode(output.control.get(), ZWLR_OUTPUT_POWER_V1_MODE_OFF);
    output.debt = Debt::darkened;
  }
  output.control.reset();
}
