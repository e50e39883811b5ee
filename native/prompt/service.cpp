#include "service.h"

#include <dlfcn.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <vector>

#include "common/file.h"

namespace {

std::string pamLibrary() {
  Dl_info library;
  return dladdr(dlsym(RTLD_NEXT, "pam_start"), &library) ? readFile(library.dli_fname) : "";
}

// PAM may be built with a vendor's folder. No call tells which, but a text in its library does.
std::vector<std::string> serviceFolders() {
  std::vector<std::string> folders{"/etc/pam.d/", "/usr/lib/pam.d/"};
  const std::string library = pamLibrary();
  for (size_t end = 0; (end = library.find("/pam.d/%s", end)) != std::string::npos; end++) {
    const size_t start = library.rfind('\0', end) + 1;
    folders.push_back(library.substr(start, end - start) + "/pam.d/");
  }
  return folders;
}

// Any doubt counts as a file, since passing over a service may shed a second factor.
bool hasFile(std::string service, const std::vector<std::string>& folders) {
  for (char& letter : service) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return std::any_of(folders.begin(), folders.end(), [&](const std::string& folder) {
    const std::string path = folder + service;
    return access(path.c_str(), R_OK) == 0 || (errno != ENOENT && errno != EACCES);
  });
}

}  // namespace

std::string firstWithFile(std::string_view services) {
  const std::vector<std::string> folders = serviceFolders();
  for (size_t end; (end = services.find('/')) != std::string_view::npos; services.remove_prefix(end + 1)) {
    const std::string service(services.substr(0, end));
    if (hasFile(service, folders)) return service;
  }
  return std::string(services);
}
