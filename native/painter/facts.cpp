// The time, the user's name and the battery. Each needs a file or a service that may be slow.
#include <glob.h>
#include <langinfo.h>
#include <pwd.h>

#include <algorithm>
#include <clocale>
#include <ctime>
#include <cwchar>

#include "common/file.h"
#include "jobs.h"
#include "lock-client/text.h"

namespace {

constexpr int lowPercent = 20;
constexpr time_t minute = 60;
// Every time zone starts its hours and days on one of these.
constexpr time_t quarterHour = 15 * minute;
constexpr time_t day = 96 * quarterHour;

// A locale has no format for the time without seconds, nor for a date in words.
std::string localeFormat() {
  const std::string_view time = nl_langinfo(T_FMT);
  const bool hasTwelveHours = time.find_first_of("rIl") != std::string_view::npos && *nl_langinfo(AM_STR);
  const bool isEnglish = nl_langinfo(MON_1) == std::string_view("January");
  const bool startsWithMonth = std::string_view(nl_langinfo(D_FMT)).substr(0, 2) == "%m";
  const char* date = !isEnglish ? "%A, %x" : startsWithMonth ? "%A, %B %-d" : "%A %-d %B";
  return std::string(hasTwelveHours ? "%-I:%M %p%n" : "%H:%M%n") + date;
}

// In wide characters, since the locale's own encoding need not be UTF-8.
std::string clockAt(time_t moment, std::string_view format) {
  std::wstring wideFormat;
  while (!format.empty()) wideFormat += static_cast<wchar_t>(takeCharacter(format));
  tm local{};
  localtime_r(&moment, &local);
  wchar_t wide[512];
  const size_t length = std::wcsftime(wide, std::size(wide), wideFormat.c_str(), &local);
  std::string text;
  for (size_t at = 0; at < length; at++) appendCharacter(text, wide[at]);
  return text;
}

// Trying the format out covers every conversion of every locale.
time_t nextChange(time_t now, const std::string& format) {
  const std::string shown = clockAt(now, format);
  const auto next = [&](time_t step) { return (now / step + 1) * step; };
  for (const time_t step : {time_t{1}, minute}) {
    if (clockAt(next(step), format) != shown) return next(step);
  }
  time_t moment = next(quarterHour);
  while (moment < now + day && clockAt(moment, format) == shown) moment += quarterHour;
  return moment;
}

std::string userName() {
  const passwd* user = getpwuid(getuid());
  if (!user) return "";
  const std::string_view about = user->pw_gecos ? user->pw_gecos : "";
  const std::string_view fullName = about.substr(0, about.find_first_of(",\n"));
  return std::string(fullName.empty() ? user->pw_name : fullName);
}

struct Battery {
  int percent;
  bool isDraining;
};

// The machine's batteries as one. A mouse's has the scope Device.
std::optional<Battery> readBattery() {
  glob_t supplies{};
  glob("/sys/class/power_supply/*/", 0, nullptr, &supplies);
  double charge = 0;
  double room = 0;
  bool isDraining = false;
  for (size_t at = 0; at < supplies.gl_pathc; at++) {
    const auto read = [&](const char* name) { return readFile(supplies.gl_pathv[at] + std::string(name)); };
    if (read("type") != "Battery\n" || read("scope") == "Device\n") continue;
    const std::string capacity = read("capacity");
    if (capacity.empty()) continue;
    const double size =
        std::max({1.0, std::atof(read("energy_full").c_str()), std::atof(read("charge_full").c_str())});
    charge += size * std::clamp(std::atoi(capacity.c_str()), 0, 100);
    room += size;
    isDraining |= read("status") == "Discharging\n";
  }
  globfree(&supplies);
  if (room == 0) return std::nullopt;
  return Battery{static_cast<int>(charge / room), isDraining};
}

}  // namespace

void serveFacts(const std::string& chosenFormat) {
  std::setlocale(LC_TIME, "");
  const std::string format = chosenFormat.empty()     ? localeFormat()
                             : chosenFormat == "none" ? ""
                                                      : chosenFormat;
  const std::string name = userName();
  for (;;) {
    const auto request = receiveParcel(painterFd);
    if (!request || request->bytes.empty()) return;
    const auto battery = readBattery();
    // The machine may have woken in another time zone.
    tzset();
    timespec now{};
    clock_gettime(CLOCK_REALTIME, &now);
    std::optional<time_t> until;
    if (!format.empty()) until = nextChange(now.tv_sec, format);
    if (battery) until = std::min(until.value_or(now.tv_sec + minute), now.tv_sec + minute);
    const FactsHead head{
        until ? static_cast<int32_t>((*until - now.tv_sec) * 1000 - now.tv_nsec / 1'000'000) : -1,
        battery && battery->isDraining && battery->percent <= lowPercent ? battery->percent : -1};
    sendParcel(painterFd, bytesOf(head) + name + '\n' + clockAt(now.tv_sec, format));
  }
}
