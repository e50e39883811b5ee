#include "picture-cache.h"

#include <sys/sendfile.h>

#include <algorithm>
#include <filesystem>
#include <vector>

#include "jobs.h"

namespace fs = std::filesystem;

namespace {

// Raise it when pictures are fitted or dimmed in another way.
constexpr int format = 1;
constexpr size_t mostEntries = 6;

std::string cacheFolder() {
  const char* cache = std::getenv("XDG_CACHE_HOME");
  const char* home = std::getenv("HOME");
  const std::string base =
      cache && *cache == '/' ? cache : std::string(home ? home : "/dev/null") + "/.cache";
  return base + "/wayland-screenlock-proxy/backgrounds/";
}

// The newest first.
std::vector<std::string> namesIn(const std::string& folder) {
  std::vector<std::pair<fs::file_time_type, std::string>> entries;
  std::error_code error;
  for (fs::directory_iterator each(folder, error); each != fs::directory_iterator(); each.increment(error))
    entries.emplace_back(each->last_write_time(error), each->path().filename());
  std::sort(entries.rbegin(), entries.rend());
  std::vector<std::string> names;
  names.reserve(entries.size());
  for (auto& [time, name] : entries) names.push_back(std::move(name));
  return names;
}

size_t bytesIn(Size size) { return sizeof(uint32_t) * size.width * size.height; }

}  // namespace

PictureCache::PictureCache(const struct stat& picture) : folder_(cacheFolder()) {
  const int64_t marks[] = {format,           static_cast<int64_t>(picture.st_ino),
                           picture.st_size,  picture.st_mtime,
                           picture.st_ctime, picture.st_ctim.tv_nsec};
  for (const int64_t mark : marks) prefix_ += std::to_string(mark) + '-';
}

std::string PictureCache::pathFor(Size output) const {
  return folder_ + prefix_ + std::to_string(output.width) + 'x' + std::to_string(output.height);
}

bool PictureCache::knowsPicture() const {
  const std::vector<std::string> names = namesIn(folder_);
  return std::any_of(names.begin(), names.end(), [&](auto& name) { return name.rfind(prefix_, 0) == 0; });
}

// The compositor gets a copy, since a disk that hangs would otherwise hang it too.
std::optional<Size> PictureCache::load(Size output, int file) const {
  const Descriptor entry(open(pathFor(output).c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  Size size{};
  if (read(entry.get(), &size, sizeof size) != sizeof size) return std::nullopt;
  if (size.width < 1 || size.width > output.width || size.height < 1 || size.height > output.height)
    return std::nullopt;
  const bool isWhole =
      sendfile(file, entry.get(), nullptr, bytesIn(size)) == static_cast<ssize_t>(bytesIn(size));
  return isWhole ? std::optional(size) : std::nullopt;
}

void PictureCache::store(Size output, Size size, const uint32_t* pixels) const {
  umask(S_IRWXG | S_IRWXO);
  std::error_code ignored;
  fs::create_directories(folder_, ignored);
  size_t kept = 0;
  for (const std::string& name : namesIn(folder_)) {
    if (name.rfind(prefix_, 0) != 0 || ++kept >= mostEntries) unlink((folder_ + name).c_str());
  }
  // An entry that is cut short is a miss, so it needs no draft.
  const std::string path = pathFor(output);
  unlink(path.c_str());
  const Descriptor entry(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR));
  if (!writeAll(entry.get(), &size, sizeof size) || !writeAll(entry.get(), pixels, bytesIn(size)))
    unlink(path.c_str());
}
