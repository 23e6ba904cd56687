#pragma once

#include "engine/read/catalog.h"

namespace omfs {

// One budget for all the older volumes of an image, since they lie on the same bytes.
class SharedBudget {
 public:
  explicit SharedBudget(uint64_t image_bytes);

  // As limit_expansion().
  void limit(Catalog& catalog, const Volume& volume);

 private:
  uint64_t zeros_left_;
  uint64_t reads_left_;
};

}  // namespace omfs
