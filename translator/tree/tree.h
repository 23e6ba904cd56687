#pragma once

#include "translator/tree/node.h"

namespace omfs {

// What is shown of an image, and what its views and its mount say about it.
struct Tree {
  NodePtr root;
  std::string image;  // for messages
  std::string label;  // of the volume, if there is only one
  uint64_t capacity = 0;
  uint64_t free_bytes = 0;
  uint32_t block_size = 0;
};

}  // namespace omfs
