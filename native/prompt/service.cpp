#include "service.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "common/file.h"

namespace {

using Words = std::vector<std::string>;

Words split(std::string_view text, char separator) {
  Words words;
  for (size_t end; (end = text.find(separator)) != std::string_view::npos; text.remove_prefix(end + 1))
    words.emplace_back(text.substr(0, end));
  words.emplace_back(text);
  return words;
}

// Any doubt counts as a file, since passing over a service may shed a second factor.
bool isThere(const std::string& path) {
  return access(path.c_str(), R_OK) == 0 || (errno != ENOENT && errno != ENOTDIR && errno != EACCES);
}

// Whether the index is whole, and every source and copy that it lists is as the daemon left it.
bool isCurrent(const Words& index) {
  if (index.size() < 5 || index.size() % 2 == 0 || index.back() != "end") return false;
  for (size_t at = 2; at + 1 < index.size(); at += 2) {
    const std::string& path = index[at];
    if (index[at + 1] != (isThere(path) ? '+' + readFile(path) : "-")) return false;
  }
  return true;
}

}  // namespace

Services::Services(std::string_view argument) {
  Words lines = split(argument, '\n');
  lines.resize(std::max<size_t>(lines.size(), 2));
  names_ = split(lines[0], '/');
  copies_ = lines[1];
  folders_.assign(lines.begin() + 2, lines.end());
}

// For a file that was removed under the lock, PAM would use `other`, which often denies everybody.
std::string Services::firstWithFile() const {
  return *std::find_if(names_.begin(), names_.end() - 1, [&](const std::string& name) {
    const auto hasFile = [&](const std::string& folder) { return isThere(folder + '/' + name); };
    return folders_.empty() || std::any_of(folders_.begin(), folders_.end(), hasFile);
  });
}

std::string Services::indexOf(const std::string& service, Factor factor) const {
  return copies_.empty() ? ""
                         : copies_ + '/' + service + (factor == Factor::finger ? ".finger" : ".password");
}

bool Services::mayTakeFinger() const { return isThere(indexOf(names_.front(), Factor::finger)); }

Services::Transaction Services::start(Factor factor, const std::string& user,
                                      const pam_conv& conversation) const {
  const std::string service = firstWithFile();
  const Words index = split(readFile(indexOf(service, factor)), '\0');
  pam_handle_t* pam = nullptr;
  if (isCurrent(index) && pam_start_confdir(service.c_str(), user.c_str(), &conversation, index[0].c_str(),
                                            &pam) == PAM_SUCCESS) {
    // For a copy that vanished just before PAM read it, PAM would have taken the rules of `other`.
    if (isCurrent(index)) return {pam, service, index[1]};
    pam_end(pam, PAM_ABORT);
  }
  const bool hasStarted = factor == Factor::password &&
                          pam_start(service.c_str(), user.c_str(), &conversation, &pam) == PAM_SUCCESS;
  return {hasStarted ? pam : nullptr, service, ""};
}
