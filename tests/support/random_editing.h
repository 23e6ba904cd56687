// Makes random changes through an editor, and the same ones to a model.
#pragma once

#include <set>

#include "engine/write/editor.h"
#include "tests/support/model.h"

namespace omfs::test {

class RandomEditing {
 public:
  // What one step did.
  struct Change {
    std::set<std::string> spoiled;  // files that were written, cut, deleted or replaced
    std::string renamed_from;
    std::string renamed_to;
    bool synced = false;
  };

  RandomEditing(const DevicePtr& image, uint64_t seed, uint64_t largest_write);

  // Throws if the editor and the model disagree on whether the change can be made.
  Change step();

  const Model& model() const { return model_; }
  Editor& editor() { return *editor_; }
  int times_full() const { return times_full_; }

 private:
  std::string pick(bool is_folder);
  std::string new_path();
  NodeId id_of(const std::string& path) const;
  std::pair<NodeId, std::string> place_of(const std::string& path) const;
  bool has_children(const std::string& path) const;
  bool attempt(int expected_error, const std::function<void()>& change);
  void make();
  void change_file(Change& change);
  void remove(Change& change);
  void rename(Change& change);

  Random random_;
  uint64_t largest_write_;
  Model model_;
  std::unique_ptr<Editor> editor_;
  int times_full_ = 0;
};

}  // namespace omfs::test
