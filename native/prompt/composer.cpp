#include "composer.h"

#include <pthread.h>
#include <unistd.h>

#include <atomic>
#include <cstdlib>
#include <ctime>
#include <utility>

namespace {

// How long after the first key a dead key may still wait for the tables.
constexpr time_t secondsForTables = 2;

// The tables are never freed.
std::atomic<xkb_compose_table*> newestTable{nullptr};

const char* userLocale() {
  for (const char* variable : {"LC_ALL", "LC_CTYPE", "LANG"}) {
    const char* const value = std::getenv(variable);
    if (value && *value) return value;
  }
  return "C";
}

// The user's lines go on top of the system's. Alone, they might leave out an accent of the password.
xkb_compose_table* readTable(const char* locale, const std::string& usersLines) {
  // Each table has a context of its own, because two threads may not share one.
  xkb_context* const context = xkb_context_new(XKB_CONTEXT_NO_DEFAULT_INCLUDES);
  if (!context) return nullptr;
  xkb_context_set_log_level(context, XKB_LOG_LEVEL_CRITICAL);
  const std::string text = "include \"%L\"\n" + usersLines;
  return xkb_compose_table_new_from_buffer(context, text.data(), text.size(), locale,
                                           XKB_COMPOSE_FORMAT_TEXT_V1, XKB_COMPOSE_COMPILE_NO_FLAGS);
}

bool hasDeadKeys(xkb_compose_table* table) {
  const auto state = own(xkb_compose_state_new(table, XKB_COMPOSE_STATE_NO_FLAGS), xkb_compose_state_unref);
  if (!state) return false;
  xkb_compose_state_feed(state.get(), XKB_KEY_dead_acute);
  return xkb_compose_state_get_status(state.get()) == XKB_COMPOSE_COMPOSING;
}

// Gives the locale that served. An unknown one is no error to libxkbcommon, and gets an empty table.
const char* readSystemTable() {
  for (const char* locale : {userLocale(), "en_US.UTF-8"}) {
    xkb_compose_table* const table = readTable(locale, "");
    if (!table || !hasDeadKeys(table)) continue;
    newestTable = table;
    return locale;
  }
  return userLocale();
}

// The places are libxkbcommon's, in its order. Empty if there is no such file.
std::string usersFile() {
  const auto valueOf = [](const char* variable, const std::string& otherwise) -> std::string {
    const char* const value = std::getenv(variable);
    return value && *value ? value : otherwise;
  };
  const std::string home = valueOf("HOME", "");
  for (const std::string& path :
       {valueOf("XCOMPOSEFILE", ""), valueOf("XDG_CONFIG_HOME", home + "/.config") + "/XCompose",
        home + "/.XCompose"}) {
    if (access(path.c_str(), R_OK) == 0) return path;
  }
  return "";
}

void* readBothTables(void*) {
  const char* const locale = readSystemTable();
  std::string path;
  for (const char each : usersFile()) path.append(each == '%' ? 2 : 1, each);
  xkb_compose_table* const table = path.empty() ? nullptr : readTable(locale, "include \"" + path + "\"\n");
  if (table) newestTable = table;
  return nullptr;
}

class TableReader {
 public:
  TableReader() {
    clock_gettime(CLOCK_MONOTONIC, &deadline_);
    deadline_.tv_sec += secondsForTables;
    isRunning_ = pthread_create(&thread_, nullptr, readBothTables, nullptr) == 0;
    // The prompt also serves when the user is out of processes.
    if (!isRunning_) readSystemTable();
  }

  void await() {
    if (std::exchange(isRunning_, false)) pthread_clockjoin_np(thread_, nullptr, CLOCK_MONOTONIC, &deadline_);
  }

 private:
  pthread_t thread_{};
  timespec deadline_{};
  bool isRunning_;
};

bool isDead(xkb_keysym_t symbol) { return symbol >= XKB_KEY_dead_grave && symbol <= XKB_KEY_dead_greek; }

// The kernel's characters for the dead keys, in the order of their keysyms.
std::string_view accentOf(xkb_keysym_t symbol) {
  constexpr std::string_view accents = "`'^~_U.\"*=c,k";
  const size_t place = symbol - XKB_KEY_dead_grave;
  return place < accents.size() ? accents.substr(place, 1) : "";
}

}  // namespace

void Composer::takeNewestTable(bool mayWait) {
  static TableReader reader;
  if (mayWait) reader.await();
  if (table_ == newestTable) return;
  table_ = newestTable;
  state_ = own(xkb_compose_state_new(table_, XKB_COMPOSE_STATE_NO_FLAGS), xkb_compose_state_unref);
}

std::string Composer::feed(xkb_keysym_t symbol, std::string_view keyText) {
  if (!isComposing_) takeNewestTable(isDead(symbol) || symbol == XKB_KEY_Multi_key);
  if (!state_) return std::string(isDead(symbol) ? accentOf(symbol) : keyText);
  if (xkb_compose_state_feed(state_.get(), symbol) == XKB_COMPOSE_FEED_IGNORED) return "";

  switch (xkb_compose_state_get_status(state_.get())) {
    case XKB_COMPOSE_COMPOSING:
      isComposing_ = true;
      accents_ += accentOf(symbol);
      return "";
    case XKB_COMPOSE_COMPOSED: {
      std::string text(xkb_compose_state_get_utf8(state_.get(), nullptr, 0), '\0');
      xkb_compose_state_get_utf8(state_.get(), text.data(), text.size() + 1);
      cancel();
      return text;
    }
    case XKB_COMPOSE_CANCELLED: {
      // The accent does not go on this key, so both are typed. A compose sequence that fails types nothing.
      const std::string accents = flush();
      return accents.empty() ? "" : accents + feed(symbol, keyText);
    }
    default:
      return std::string(isDead(symbol) ? accentOf(symbol) : keyText);
  }
}

std::string Composer::flush() {
  std::string accents = accents_;
  cancel();
  return accents;
}

bool Composer::cancel() {
  if (state_) xkb_compose_state_reset(state_.get());
  accents_.clear();
  return std::exchange(isComposing_, false);
}
