// What FUSE reads: a tree that never changes, or an editor's volume.
#pragma once

#include "engine/write/editor.h"
#include "translator/tree/tree.h"

namespace omfs {

// Ids start with kRootId. A method that cannot do what it is asked throws a Refusal or an Error.
class Filesystem {
 public:
  struct Attributes {
    std::string_view name;  // valid until the next change
    bool is_folder;
    uint64_t size;
    uint64_t time_ms;
    NodeId parent;
    bool is_linked;
  };

  struct Usage {
    uint32_t block_size;
    uint64_t blocks;
    uint64_t free_blocks;
    uint64_t entries;
    uint64_t free_entries;
  };

  virtual ~Filesystem() = default;

  virtual Attributes attributes(NodeId id) const = 0;
  virtual std::optional<NodeId> find(NodeId folder, std::string_view name) const = 0;
  virtual std::vector<NodeId> list(NodeId folder) const = 0;
  virtual size_t read(NodeId file, uint64_t offset, Bytes into) const = 0;
  virtual Usage usage() const = 0;

  // The host's file that holds all of these bytes of a file, if one does.
  virtual std::optional<FilePlace> backing(NodeId /*file*/, Range /*bytes*/) const {
    return std::nullopt;
  }

  // Null if it is read-only, and then any number of threads may read it.
  virtual Editor* editor() { return nullptr; }
};

std::unique_ptr<Filesystem> read_only_filesystem(const Tree& tree);
std::unique_ptr<Filesystem> writable_filesystem(std::unique_ptr<Editor> editor);

}  // namespace omfs
