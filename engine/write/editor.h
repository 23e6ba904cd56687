// Changes a volume in place. For one thread at a time.
#pragma once

#include <functional>

#include "engine/write/committer.h"

namespace omfs {

// A change that cannot be made throws a Refusal and changes nothing. After any other error the
// editor refuses to write again. Changes reach the disk at commit(), or sooner.
class Editor {
 public:
  // Throws if the volume has a structural fault.
  static std::unique_ptr<Editor> open(const Volume& volume, Reporter& reporter);

  Editor(const Volume& volume, const RangeSet& used, Entries entries);

  const Entry& entry(NodeId id) const { return tree_.at(id).entry; }
  bool is_linked(NodeId id) const { return id == kRootId || tree_.at(id).parent != nullptr; }
  NodeId parent_of(NodeId id) const;
  std::optional<NodeId> find(NodeId folder, std::string_view name) const;
  std::vector<NodeId> list(NodeId folder) const;  // by name
  size_t read(NodeId file, uint64_t offset, Bytes into) const;

  const Geometry& geometry() const { return space_.geometry(); }
  uint64_t free_blocks() const { return space_.free_blocks() + committer_.blocks_to_free(); }
  size_t entry_count() const { return tree_.size(); }

  NodeId create(NodeId folder, std::string_view name, uint64_t time_ms);
  NodeId mkdir(NodeId folder, std::string_view name, uint64_t time_ms);
  void write(NodeId file, uint64_t offset, ConstBytes bytes);
  void truncate(NodeId file, uint64_t size);
  void set_time(NodeId id, uint64_t time_ms);
  void unlink(NodeId folder, std::string_view name);
  void rmdir(NodeId folder, std::string_view name);
  void rename(NodeId folder, std::string_view name, NodeId new_folder, std::string_view new_name);

  // An entry that is held keeps its id and its data after it is unlinked, until it is let go.
  void hold(NodeId id) { ++tree_.at(id).holds; }
  void let_go(NodeId id);

  // For staging entries. Each one is then listed by install(), in place of a file of its name.
  Space& space() { return space_; }
  NodeId install(NodeId folder, Entry staged);

  void commit();
  void sync();

  // The volume on the disk is clean, and has every change.
  bool is_synced() const { return synced_; }
  bool has_failed() const { return failed_; }

  // A sparse image can find its host full. From now on a new entry or a file's data is then
  // refused, with the cause given to `tell`, and the editor goes on. The device must fail a write
  // at once, or else fail every flush after it.
  void outlive_a_full_host(std::function<void(std::string_view)> tell) {
    tell_of_full_host_ = std::move(tell);
  }

  // Frees what is unlinked but still held, and syncs.
  void close();

 private:
  template <typename Change>
  void guarded(const Change& change);
  template <typename Attempt>
  void find_room(const Attempt& attempt);
  template <typename Write, typename Undo>
  void write_or_undo(const Write& write, const Undo& undo);

  EditNode& open_folder(NodeId id);
  EditNode& open_file(NodeId id);
  EditNode& child(NodeId folder, std::string_view name);
  NodeId make(NodeId folder, std::string_view name, uint64_t time_ms, bool is_folder);
  void extend(EditNode& file, uint64_t zeros_end, uint64_t size, Growth growth);
  void cut(EditNode& file, uint64_t size);
  void discard_if_unused(EditNode& node);

  Space space_;
  EditTree tree_;
  Committer committer_;
  bool failed_ = false;
  int failure_ = 0;  // its errno
  bool synced_ = true;
  std::function<void(std::string_view)> tell_of_full_host_;
};

}  // namespace omfs
