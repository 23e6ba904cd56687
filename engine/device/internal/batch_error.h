#pragma once

#include <vector>

#include "engine/base/error.h"

namespace omfs {

// From Device::read_many, if the device tried every request. After a plain ReadError, nothing is
// known about any of them.
class BatchReadError : public ReadError {
 public:
  BatchReadError(std::string_view message, std::vector<size_t> indexes)
      : ReadError("{}", message), failed(std::move(indexes)) {}

  // The requests of which any part failed, ascending. All others are filled.
  std::vector<size_t> failed;
};

}  // namespace omfs
