#include "translator/mount/filesystem.h"

#include "engine/base/error.h"
#include "translator/tree/listing.h"

namespace omfs {
namespace {

class TreeFilesystem : public Filesystem {
 public:
  explicit TreeFilesystem(const Tree& tree)
      : listing_(tree.root),
        usage_{tree.block_size, tree.capacity / tree.block_size, tree.free_bytes / tree.block_size,
               listing_.size(), 0} {}

  Attributes attributes(NodeId id) const override {
    const Node& node = listing_.node(item_of(id));
    return {node.name,
            node.is_folder,
            node.content.size(),
            node.time_ms,
            kRootId + listing_.parent(item_of(id)),
            true};
  }

  std::optional<NodeId> find(NodeId folder, std::string_view name) const override {
    const Node& node = listing_.node(item_of(folder));
    const NodePtr* child = node.find(name);
    if (child == nullptr) return std::nullopt;
    return kRootId +
           listing_.members(item_of(folder))[static_cast<size_t>(child - node.children.data())];
  }

  std::vector<NodeId> list(NodeId folder) const override {
    std::vector<NodeId> ids;
    for (const uint32_t item : listing_.members(item_of(folder))) ids.push_back(kRootId + item);
    return ids;
  }

  size_t read(NodeId file, uint64_t offset, Bytes into) const override {
    const Content& content = listing_.node(item_of(file)).content;
    into = into.first(std::min(into.size(), range_between(offset, content.size()).length));
    try {
      content.read(offset, into);
    } catch (const ReadError& error) {
      throw ReadError("/{}: {}", listing_.path(item_of(file)), error.what());
    }
    return into.size();
  }

  Usage usage() const override { return usage_; }

  std::optional<FilePlace> backing(NodeId file, Range bytes) const override {
    const Content& content = listing_.node(item_of(file)).content;
    const Content::Run run = content.run_at(bytes.start, bytes.length);
    if (run.offset == kNone || run.bytes != bytes) return std::nullopt;
    return content.device().backing({run.offset, bytes.length});
  }

 private:
  uint32_t item_of(NodeId id) const {
    if (id - kRootId >= listing_.size()) throw Refusal(ENOENT);
    return static_cast<uint32_t>(id - kRootId);
  }

  Listing listing_;
  Usage usage_;
};

class EditorFilesystem : public Filesystem {
 public:
  explicit EditorFilesystem(std::unique_ptr<Editor> editor) : editor_(std::move(editor)) {}

  Attributes attributes(NodeId id) const override {
    const Entry& entry = editor_->entry(id);
    return {entry.name,    entry.is_folder,        entry.size,
            entry.time_ms, editor_->parent_of(id), editor_->is_linked(id)};
  }

  std::optional<NodeId> find(NodeId folder, std::string_view name) const override {
    return editor_->find(folder, name);
  }
  std::vector<NodeId> list(NodeId folder) const override { return editor_->list(folder); }
  size_t read(NodeId file, uint64_t offset, Bytes into) const override {
    return editor_->read(file, offset, into);
  }

  Usage usage() const override {
    const Geometry& geometry = editor_->geometry();
    return {geometry.block_size, geometry.blocks, editor_->free_blocks(), editor_->entry_count(),
            editor_->free_blocks() / geometry.mirrors};
  }

  Editor* editor() override { return editor_.get(); }

 private:
  std::unique_ptr<Editor> editor_;
};

}  // namespace

std::unique_ptr<Filesystem> read_only_filesystem(const Tree& tree) {
  return std::make_unique<TreeFilesystem>(tree);
}

std::unique_ptr<Filesystem> writable_filesystem(std::unique_ptr<Editor> editor) {
  return std::make_unique<EditorFilesystem>(std::move(editor));
}

}  // namespace omfs
