// Takes the sources' files, and hands each on once its content has been examined.
#pragma once

#include <future>

#include "engine/write/builder.h"
#include "translator/import/import_tree.h"
#include "translator/import/library/spool.h"
#include "translator/import/library/worker_pool.h"
#include "translator/karma/tune/tune.h"

namespace omfs {

struct Arrival {
  uint32_t id;
  uint32_t source;
  std::string path;  // without a leading slash
  uint64_t time_ms;
  std::shared_ptr<Spool> data;
  std::optional<uint32_t> copy_of = {};  // an earlier one's id; then it has no data of its own
  Examination examination = {};
};

// Files are handed on in order, and on the caller's thread. A few are examined meanwhile on others,
// since a rid costs as much as copying a small tune.
class Intake : Staging::Receiver {
 public:
  Intake(std::string charset, std::function<void(Arrival)> take, Reporter& reporter);
  Intake(const Intake&) = delete;
  Intake& operator=(const Intake&) = delete;

  // What a source is imported into. It writes nothing.
  ImportTree& tree() { return tree_; }

  // Hands on all that is left of it.
  void end_source();

 private:
  void append(uint32_t file, ConstBytes bytes) override;
  void append_zeros(uint32_t file, uint64_t length) override;
  void append_copy_of(uint32_t file, uint32_t original) override;
  uint64_t append_from(uint32_t file, FilePlace source, uint64_t length) override;
  void cut(uint32_t file, uint64_t size) override;

  Arrival& arrival_of(uint32_t file);
  void queue_current();
  void hand_on_oldest();

  std::string charset_;
  std::function<void(Arrival)> take_;
  Builder scratch_;
  ImportTree tree_;
  uint32_t source_ = 0;
  uint32_t first_of_source_ = 0;
  std::optional<Arrival> current_;
  std::deque<std::future<Arrival>> queue_;
  uint64_t queued_in_memory_ = 0;
  WorkerPool examiners_;
};

}  // namespace omfs
