#include "looks.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace {

// For so long the screen waits for a painter, which spares the owner a flash of the built-in font.
constexpr auto patience = std::chrono::milliseconds(500);
constexpr size_t mostLinesOfClock = 4;

bool takeOption(const std::string& word, std::string_view name, std::string& value) {
  if (word.rfind(name, 0) != 0) return false;
  value = word.substr(name.size());
  return true;
}

Facts factsIn(const FactsHead& head, std::string_view text) {
  const auto takeLine = [&] {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    return std::string(line);
  };
  Facts facts{takeLine(), {}, head.lowBattery};
  while (!text.empty() && facts.clock.size() < mostLinesOfClock) facts.clock.push_back(takeLine());
  return facts;
}

// A buffer that is not what it claims to be would make the compositor disconnect us.
std::shared_ptr<const Image> imageIn(Parcel answer) {
  std::string_view bytes = answer.bytes;
  const auto size = take<Size>(bytes);
  if (!size || std::min(size->width, size->height) < 1 || std::max(size->width, size->height) > longestSide)
    return nullptr;
  if (!holdsForGood(answer.file, sizeof(uint32_t) * size->width * size->height)) return nullptr;
  return std::make_shared<Image>(Image{std::move(answer.file), size->width, size->height});
}

}  // namespace

Looks::Looks(std::string_view program, const std::vector<std::string>& words)
    : painterProgram_(std::string(program.substr(0, program.rfind('/') + 1)) + "screenlock-painter") {
  std::string background;
  for (const std::string& word : words) {
    if (!takeOption(word, "--background=", background) && !takeOption(word, "--clock=", clockFormat_))
      page_.recovery.push_back(word);
  }
  if (background.rfind('#', 0) == 0)
    page_.background = 0xff000000 | static_cast<uint32_t>(std::strtoul(&background[1], nullptr, 16));
  else
    picture_ = background;
}

bool Looks::advance(View view, bool isShown) {
  const bool isFirst = !typesetter_;
  if (isFirst) {
    typesetter_ = std::make_unique<Typesetter>(painterProgram_);
    almanac_ = std::make_unique<Painter>(std::vector<std::string>{painterProgram_, "facts", clockFormat_});
    almanac_->ask("?");
    awaitsFactsSince_ = Clock::now();
  }
  isWatched_ = isShown && !view.isDark;
  bool hasChanged = show(std::move(view)) || isFirst;
  hasChanged |= typesetter_->advance();
  hasChanged |= advanceFacts();
  hasChanged |= advanceBackdrops();
  hasChanged |= Clock::now() >= holdsUntil_;
  if (!hasChanged) return false;
  holdsUntil_ = never;
  if (std::exchange(hasComposed_, false)) forgetUnused();
  return true;
}

bool Looks::show(View view) {
  const View& last = page_.view;
  if (view.parts() == last.parts()) return false;
  // The mark must move with every key, so it never stays in its place.
  if (last.field != View::Field::hidden)
    page_.mark = view.keyMark % markPlaces;
  else if (view.keyMark != last.keyMark)
    page_.mark = (page_.mark + 1 + view.keyMark % (markPlaces - 1)) % markPlaces;
  page_.view = std::move(view);
  return true;
}

// Even equal facts count as a change. Drawing them is how we learn that the outputs have gone off.
bool Looks::advanceFacts() {
  // The plain page shows none of them.
  if (typesetter_->fd() < 0) almanac_->dismiss();
  if (isWatched_ && Clock::now() >= factsExpireAt_) {
    factsExpireAt_ = never;
    almanac_->ask("?");
  }
  const auto answer = almanac_->takeAnswer();
  if (almanac_->fd() < 0) {
    // A clock that has stopped would mislead.
    const bool hadFacts = !page_.facts.clock.empty() || page_.facts.lowBattery >= 0;
    page_.facts = {page_.facts.user, {}, -1};
    factsExpireAt_ = never;
    return std::exchange(awaitsFactsSince_, never) != never || hadFacts;
  }
  std::string_view bytes = answer ? answer->bytes : std::string_view();
  const auto head = take<FactsHead>(bytes);
  if (!head) return false;
  page_.facts = factsIn(*head, bytes);
  factsExpireAt_ = head->validMs < 0 ? never : Clock::now() + std::chrono::milliseconds(head->validMs);
  awaitsFactsSince_ = never;
  return true;
}

// A painter is kept after its answer, since it goes on to store the picture for the next lock.
bool Looks::advanceBackdrops() {
  bool hasChanged = false;
  for (auto& [size, backdrop] : backdrops_) {
    auto answer = backdrop.painter.takeAnswer();
    if (!answer || backdrop.image) continue;
    backdrop.image = imageIn(std::move(*answer));
    hasChanged = true;
  }
  return hasChanged;
}

void Looks::forgetUnused() {
  typesetter_->forgetUnused();
  for (auto each = backdrops_.begin(); each != backdrops_.end();)
    each = std::exchange(each->second.isUsed, false) ? std::next(each) : backdrops_.erase(each);
}

Clock::time_point Looks::deadline() const {
  return std::min(isWatched_ ? factsExpireAt_ : never, holdsUntil_);
}

std::vector<int> Looks::fds() const {
  std::vector<int> all{typesetter_->fd(), almanac_->fd()};
  for (const auto& [size, backdrop] : backdrops_) all.push_back(backdrop.painter.fd());
  return all;
}

std::shared_ptr<const Image> Looks::imageFor(const Extent& output) {
  if (picture_.empty()) return nullptr;
  const std::pair size(output.width, output.height);
  if (!backdrops_.count(size)) {
    Painter painter(
        {painterProgram_, "picture", picture_, std::to_string(output.width), std::to_string(output.height)});
    backdrops_.emplace(size, Backdrop{std::move(painter), nullptr, true});
  }
  Backdrop& backdrop = backdrops_.at(size);
  backdrop.isUsed = true;
  return backdrop.image;
}

Scene Looks::compose(const Extent& output) {
  // Until the lock is confirmed, nothing but covering the screen may take time.
  if (!typesetter_) return {page_.background, nullptr, std::nullopt};
  hasComposed_ = true;
  Scene scene{page_.background, imageFor(output), std::nullopt};
  page_.hasPicture = scene.image != nullptr;

  if (typesetter_->fd() >= 0) {
    bool isWhole = true;
    auto patches = layOut(page_, output, [&](const Style& style, const std::string& text) {
      const std::vector<Mask>* masks = typesetter_->masksOf(style, text);
      isWhole &= masks != nullptr;
      return masks ? *masks : std::vector<Mask>();
    });
    const auto waitsSince = isWhole ? awaitsFactsSince_ : typesetter_->waitsSince();
    if (waitsSince != never && Clock::now() < waitsSince + patience) {
      holdsUntil_ = std::min(holdsUntil_, waitsSince + patience);
      return scene;
    }
    if (isWhole) scene.patches = std::move(patches);
  }
  if (!scene.patches) scene.patches = layOut(page_, output, nullptr);
  return scene;
}
