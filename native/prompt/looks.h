#pragma once

#include <map>

#include "page.h"
#include "typesetter.h"

// The prompt's picture. It starts painters once the lock is up, shows what they bring, and never waits.
class Looks final : public Picture {
 public:
  // `program` is the prompt's own path, and `words` are the arguments that follow its NOTICE.
  Looks(std::string_view program, const std::vector<std::string>& words);

  void setNotice(std::string notice) { page_.notice = std::move(notice); }
  // Takes the view and the painters' news, and returns whether that changes the picture.
  // `isShown`: the compositor has shown the last one.
  bool advance(View view, bool isShown);
  // When and for what `advance` is due again.
  Clock::time_point deadline() const;
  std::vector<int> fds() const;

  Scene compose(const Extent& output) override;

 private:
  // The owner's picture, for one size of output.
  struct Backdrop {
    Painter painter;
    std::shared_ptr<const Image> image;
    bool isUsed;
  };

  bool show(View view);
  bool advanceFacts();
  bool advanceBackdrops();
  std::shared_ptr<const Image> imageFor(const Extent& output);
  void forgetUnused();

  std::string painterProgram_, picture_, clockFormat_;
  Page page_;
  // Null until the lock is up.
  std::unique_ptr<Typesetter> typesetter_;
  std::unique_ptr<Painter> almanac_;
  std::map<std::pair<int, int>, Backdrop> backdrops_;
  // `never` once the first facts have come.
  Clock::time_point awaitsFactsSince_ = never;
  Clock::time_point factsExpireAt_ = never;
  bool isWatched_ = false;
  // Until then, some output keeps its last patches while it waits for a painter.
  Clock::time_point holdsUntil_ = never;
  bool hasComposed_ = false;
};
