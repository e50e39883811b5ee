#pragma once

#include "lock-client/picture.h"
#include "view.h"

// Lays the prompt out on an output of any size.
class Page final : public Picture {
 public:
  Page(std::string notice, const std::vector<std::string>& recovery);

  // Returns whether that changes the picture.
  bool show(View view);
  void paint(const Canvas& canvas) const override;

 private:
  std::string notice_;
  std::vector<std::string> recovery_;
  View view_;
};
