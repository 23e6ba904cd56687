// Linux matches a name as a prefix, so in a chain a name must come before the names that it begins.
#pragma once

#include <span>
#include <string_view>
#include <vector>

namespace omfs {

// For each name, the position of the one that Linux finds when it is asked for that name.
std::vector<size_t> positions_found(std::span<const std::string_view> chain);

// The positions, in an order that hides no name. A chain that hides none keeps its order.
std::vector<size_t> safe_order(std::span<const std::string_view> chain);

}  // namespace omfs
