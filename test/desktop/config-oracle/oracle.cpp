// Asks the real GKeyFile and wf-config what they make of some texts.
// Usage: oracle MODE METADATA_FOLDER KEY... with NUL-terminated texts on standard input.
// Each text gives one line of fields in hex, with "-" where the library has no value.
#include <glib.h>

#include <cstdio>
#include <iostream>
#include <optional>
#include <string>
#include <vector>
#include <wayfire/config/file.hpp>
#include <wayfire/config/types.hpp>
#include <wayfire/util/log.hpp>

namespace {

using Keys = std::vector<std::string>;

void print(const std::optional<std::string>& field) {
  for (unsigned char byte : field.value_or("")) std::printf("%02x", byte);
  std::printf(field ? "," : "-,");
}

// Three fields a key: as a string, an integer and a boolean.
void read_key_file(const std::string& text, const Keys& keys) {
  g_autoptr(GKeyFile) file = g_key_file_new();
  const bool loaded = g_key_file_load_from_data(file, text.data(), text.size(), G_KEY_FILE_NONE, nullptr);
  for (const auto& key : keys) {
    g_autoptr(GError) not_string = nullptr;
    g_autoptr(GError) not_integer = nullptr;
    g_autoptr(GError) not_boolean = nullptr;
    g_autofree char* string = g_key_file_get_string(file, "General", key.c_str(), &not_string);
    const int integer = g_key_file_get_integer(file, "General", key.c_str(), &not_integer);
    const bool boolean = g_key_file_get_boolean(file, "General", key.c_str(), &not_boolean);
    print(loaded && !not_string ? std::optional<std::string>(string) : std::nullopt);
    print(loaded && !not_integer ? std::optional(std::to_string(integer)) : std::nullopt);
    print(loaded && !not_boolean ? std::optional<std::string>(boolean ? "true" : "false") : std::nullopt);
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc < 4) return 2;
  const std::string mode = argv[1];
  const Keys keys(argv + 3, argv + argc);
  wf::log::initialize_logging(std::cerr, wf::log::LOG_LEVEL_ERROR, wf::log::LOG_COLOR_MODE_OFF);
  auto config = wf::config::build_configuration({argv[2]}, "/dev/null", "/dev/null");

  for (std::string text; std::getline(std::cin, text, '\0'); std::puts("")) {
    if (mode == "keyfile") {
      read_key_file(text, keys);
      continue;
    }
    // "wayfire" reads the text as a file, and "edit" types it into the keys' fields. Both then save, as WCM
    // does.
    wf::config::load_configuration_options_from_string(config, mode == "edit" ? "" : text, "text");
    for (const auto& key : keys) {
      const auto option = config.get_option(key);
      if (option && mode == "edit") option->set_value_str(text);
      print(option ? std::optional(option->get_value_str()) : std::nullopt);
    }
    print(wf::config::save_configuration_options_to_string(config));
  }
}
