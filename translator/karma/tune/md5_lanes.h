// MD5 (RFC 1321) of three messages side by side, in the lanes of a vector. A rid needs three, and
// one after another they cost more than copying a small tune.
#pragma once

#include <array>

#include "engine/base/bytes.h"

namespace omfs {

using Md5Digest = std::array<uint8_t, 16>;

// The messages are equally long.
std::array<Md5Digest, 3> md5_of_each(const std::array<ConstBytes, 3>& messages);

}  // namespace omfs
