#include "engine/format/chain_order.h"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace omfs {
namespace {

std::vector<size_t> positions(size_t count) {
  std::vector<size_t> all(count);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

}  // namespace

std::vector<size_t> positions_found(std::span<const std::string_view> chain) {
  std::vector<size_t> found = positions(chain.size());
  std::vector<size_t> sorted = found;
  std::sort(sorted.begin(), sorted.end(),
            [&](size_t a, size_t b) { return std::tie(chain[a], b) < std::tie(chain[b], a); });
  // In sorted order, the names that one begins follow it directly.
  std::vector<size_t> later;
  for (auto name = sorted.rbegin(); name != sorted.rend(); ++name) {
    for (; !later.empty() && chain[later.back()].starts_with(chain[*name]); later.pop_back()) {
      found[*name] = std::min(found[*name], found[later.back()]);
    }
    later.push_back(*name);
  }
  return found;
}

std::vector<size_t> safe_order(std::span<const std::string_view> chain) {
  const std::vector<size_t> found = positions_found(chain);
  std::vector<size_t> order = positions(chain.size());
  std::sort(order.begin(), order.end(), [&](size_t a, size_t b) {
    return std::tuple(found[a], chain[a].size(), a) < std::tuple(found[b], chain[b].size(), b);
  });
  return order;
}

}  // namespace omfs
