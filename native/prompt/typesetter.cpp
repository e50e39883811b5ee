#include "typesetter.h"

#include <sys/mman.h>

#include <algorithm>
#include <utility>

namespace {

// A painter that hangs is asked no more than this, however long the lock lasts.
constexpr size_t mostOpenQuestions = 64;

}  // namespace

const std::vector<Mask>* Typesetter::masksOf(const Style& style, const std::string& text) {
  const std::string question = bytesOf(style) + text;
  if (const auto found = settings_.find(question); found != settings_.end()) {
    found->second.isUsed = true;
    return &found->second.masks;
  }
  const bool isOpen =
      std::any_of(open_.begin(), open_.end(), [&](auto& each) { return each.bytes == question; });
  if (!isOpen && open_.size() < mostOpenQuestions && painter_.ask(question))
    open_.push_back({question, Clock::now()});
  return nullptr;
}

std::optional<Typesetter::Setting> Typesetter::settingIn(const Parcel& answer) {
  Setting setting;
  size_t total = 0;
  for (std::string_view sizes = answer.bytes; const auto size = take<Size>(sizes);) {
    if (std::min(size->width, size->height) < 1 || std::max(size->width, size->height) > longestSide)
      return std::nullopt;
    setting.masks.push_back({size->width, size->height, nullptr});
    total += static_cast<size_t>(size->width) * size->height;
  }
  if (total == 0 || !holdsForGood(answer.file, total)) return std::nullopt;
  void* pixels = mmap(nullptr, total, PROT_READ, MAP_PRIVATE, answer.file.get(), 0);
  if (pixels == MAP_FAILED) return std::nullopt;
  setting.pixels = {pixels, [total](void* start) { munmap(start, total); }};
  const auto* cover = static_cast<const uint8_t*>(pixels);
  for (Mask& mask : setting.masks)
    mask.cover = std::exchange(cover, cover + static_cast<ptrdiff_t>(mask.width) * mask.height);
  return setting;
}

bool Typesetter::advance() {
  if (fd() < 0) return false;
  const bool wasWaiting = !open_.empty();
  while (const auto answer = painter_.takeAnswer()) {
    auto setting = settingIn(*answer);
    if (!setting || open_.empty()) {
      painter_.dismiss();
      break;
    }
    settings_[open_.front().bytes] = std::move(*setting);
    open_.pop_front();
  }
  if (fd() < 0) open_.clear();
  return fd() < 0 || (wasWaiting && open_.empty());
}

void Typesetter::forgetUnused() {
  for (auto each = settings_.begin(); each != settings_.end();)
    each = std::exchange(each->second.isUsed, false) ? std::next(each) : settings_.erase(each);
}
