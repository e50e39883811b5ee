// Starts the service with this compositor's environment, and binds the lock key.
// The lock itself belongs to the daemon, so unloading the plugin never unlocks.

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <memory>
#include <string>
#include <wayfire/bindings-repository.hpp>
#include <wayfire/config/config-manager.hpp>
#include <wayfire/config/types.hpp>
#include <wayfire/core.hpp>
#include <wayfire/output-layout.hpp>
#include <wayfire/output.hpp>
#include <wayfire/plugin.hpp>
#include <wayfire/signal-definitions.hpp>
#include <wayfire/util.hpp>

#include "curtain.hpp"

// `screenlockctl doctor` finds this in the library's bytes, without loading it.
extern "C" {
struct BuildStamp {
  char marker[32];
  char wayfire_version[32];
  uint32_t abi;
};
extern const BuildStamp screenlock_build_stamp = {"screenlock-plugin-built-for", WAYFIRE_RELEASE,
                                                  WAYFIRE_API_ABI_VERSION};
}

namespace {

constexpr auto DEFAULT_KEY = "<super> KEY_L";

// The user manager keeps variables from earlier logins, so those we lack are removed.
// A restart never unlocks. Without a user manager or our unit, the daemon runs directly.
constexpr auto START_SERVICE = R"(
  case $WAYFIRE_CONFIG_FILE in /* | '') ;; *) WAYFIRE_CONFIG_FILE=$PWD/$WAYFIRE_CONFIG_FILE ;; esac
  names='WAYLAND_DISPLAY WAYFIRE_SOCKET WAYFIRE_CONFIG_FILE XDG_SESSION_ID'
  present=$(for name in $names; do printenv "$name" >/dev/null && echo "$name"; done)
  unit=wayland-screenlock-proxy.service
  systemctl --user cat "$unit" >/dev/null 2>&1 ||
    exec $(command -v systemd-cat) wayland-screenlock-proxy
  systemctl --user unset-environment $names
  systemctl --user import-environment $present
  systemctl --user reset-failed "$unit" 2>/dev/null
  exec systemctl --user restart "$unit"
)";

// A daemon that our own socket has started still needs the variables.
constexpr auto UNLESS_GUARDING_ANOTHER = R"(
  name=org.example.wayland_screenlock_proxy
  field=$(busctl --user call $name /org/example/wayland_screenlock_proxy $name.Control1 GetStatus 2>/dev/null |
    tr -d '\\' | grep -o '"wayland_display":"[^"]*')
  case $field in '' | *[\"/]"$WAYLAND_DISPLAY") ;; *) exit ;; esac
)";

// logind does not keep a request that nobody heard, so it is repeated for a service that was not up yet.
constexpr auto LOCK = R"(
  loginctl lock-session
  unit=wayland-screenlock-proxy.service
  systemctl --user --quiet is-active "$unit" ||
    { systemctl --user start "$unit" && exec loginctl lock-session; }
)";

// Wayfire 0.10 turned core.config into a pointer.
[[maybe_unused]] wf::config::config_manager_t& config_of(wf::config::config_manager_t& config) {
  return config;
}
[[maybe_unused]] wf::config::config_manager_t& config_of(
    std::unique_ptr<wf::config::config_manager_t>& config) {
  return *config;
}

// Read as text: wrapping an option whose metadata was not there at start-up would end the session.
wf::keybinding_t configured_key() {
  using wf::option_type::from_string;
  if (auto option = config_of(wf::get_core().config).get_option("screenlock_integration/lock")) {
    if (auto key = from_string<wf::keybinding_t>(option->get_value_str())) return *key;
  }
  return *from_string<wf::keybinding_t>(DEFAULT_KEY);
}

// An output's name begins with the kind of its backend.
bool shows_only_on(const std::string& kind) {
  const auto outputs = wf::get_core().output_layout->get_outputs();
  const auto is_of_kind = [&](auto* output) { return output->to_string().rfind(kind + "-", 0) == 0; };
  return !outputs.empty() && std::all_of(outputs.begin(), outputs.end(), is_of_kind);
}

// A Wayfire in a window, or without a display, must not take the service away from the real desktop.
void start_service() {
  if (shows_only_on("WL") || shows_only_on("X11")) return;
  wf::get_core().run(std::string(shows_only_on("HEADLESS") ? UNLESS_GUARDING_ANOTHER : "") + START_SERVICE);
}

// Wayfire reads metadata from the user's data folder. WCM does so only when this variable names it.
void show_user_metadata_to_wcm() {
  const char* data_home = std::getenv("XDG_DATA_HOME");
  const char* home = std::getenv("HOME");
  if (!data_home && !home) return;
  const std::string folder =
      (data_home ? data_home : home + std::string("/.local/share")) + "/wayfire/metadata";
  std::error_code unreadable;
  if (!std::filesystem::exists(folder + "/screenlock_integration.xml", unreadable)) return;

  const char* value = std::getenv("WAYFIRE_PLUGIN_XML_PATH");
  const std::string path = value ? value : "";
  if ((":" + path + ":").find(":" + folder + ":") != std::string::npos) return;
  setenv("WAYFIRE_PLUGIN_XML_PATH", (path.empty() ? folder : path + ":" + folder).c_str(), 1);
}

class ScreenlockIntegration : public wf::plugin_interface_t {
 public:
  void init() override {
    show_user_metadata_to_wcm();
    wf::get_core().bindings->add_key(key, &on_key);
    wf::get_core().connect(&on_reload);
    // By then every plugin is loaded, and `ipc` has exported its socket.
    once_started.run_once(start_service);
    curtains.init();
  }

  void fini() override {
    wf::get_core().bindings->rem_binding(&on_key);
    curtains.fini();
  }

  // Before `autostart`, whose programs should inherit the metadata path.
  int get_order_hint() const override { return -1; }

 private:
  wf::option_sptr_t<wf::keybinding_t> key = wf::create_option(configured_key());
  wf::wl_idle_call once_started;
  wf::per_output_plugin_t<Curtain> curtains;

  wf::key_callback on_key = [](const wf::keybinding_t&) {
    wf::get_core().run(LOCK);
    return true;
  };

  wf::signal::connection_t<wf::reload_config_signal> on_reload = [this](wf::reload_config_signal*) {
    key->set_value(configured_key());
  };
};

}  // namespace

DECLARE_WAYFIRE_PLUGIN(ScreenlockIntegration)
