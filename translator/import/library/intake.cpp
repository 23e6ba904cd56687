#include "translator/import/library/intake.h"

namespace omfs {
namespace {

constexpr size_t kMostQueued = 6;
constexpr uint64_t kMostQueuedInMemory = 16 * kMiB;
constexpr unsigned kMostExaminers = 3;

Arrival examined(Arrival arrival, const std::string& charset) {
  Content content(arrival.data);
  content.append(0, arrival.data->size());
  // The index has 32 bits for a length.
  if (content.size() <= UINT32_MAX) arrival.examination = examine(content, arrival.path, charset);
  return arrival;
}

}  // namespace

Intake::Intake(std::string charset, std::function<void(Arrival)> take, Reporter& reporter)
    : charset_(std::move(charset)),
      take_(std::move(take)),
      scratch_(nullptr, {}, std::nullopt),
      tree_(scratch_.staging(), {}, reporter),
      examiners_(kMostExaminers) {
  scratch_.staging().divert_to(*this);
  tree_.keep_every_file();
}

// A file is complete when the bytes of another come.
Arrival& Intake::arrival_of(uint32_t file) {
  if (current_ && current_->id == file) return *current_;
  queue_current();
  const Entries& entries = scratch_.staging().entries();
  const std::string path = path_of(entries, file).substr(1);
  return current_.emplace(
      Arrival{file, source_, path, entries[file].time_ms, std::make_shared<Spool>(path)});
}

void Intake::append(uint32_t file, ConstBytes bytes) {
  if (!bytes.empty()) arrival_of(file).data->append(bytes);
}

void Intake::append_zeros(uint32_t file, uint64_t length) {
  if (length != 0) arrival_of(file).data->append_zeros(length);
}

void Intake::append_copy_of(uint32_t file, uint32_t original) {
  if (scratch_.staging().entries()[original].size != 0) arrival_of(file).copy_of = original;
}

uint64_t Intake::append_from(uint32_t file, FilePlace source, uint64_t length) {
  return arrival_of(file).data->append_from(source, length);
}

void Intake::cut(uint32_t file, uint64_t size) {
  if (!current_ || current_->id != file) return;
  current_->data->cut(size);
  if (size == 0) current_.reset();
}

void Intake::queue_current() {
  if (!current_) return;
  queued_in_memory_ += current_->data->bytes_in_memory();
  const auto task = std::make_shared<std::packaged_task<Arrival()>>(
      [arrival = std::move(*current_), charset = charset_]() mutable {
        return examined(std::move(arrival), charset);
      });
  queue_.push_back(task->get_future());
  examiners_.add([task] { (*task)(); });
  current_.reset();
  while (queue_.size() > kMostQueued || queued_in_memory_ > kMostQueuedInMemory) hand_on_oldest();
}

void Intake::hand_on_oldest() {
  while (queue_.front().wait_for(std::chrono::seconds(0)) != std::future_status::ready &&
         examiners_.help())
    continue;
  Arrival arrival = queue_.front().get();
  queue_.pop_front();
  queued_in_memory_ -= arrival.data->bytes_in_memory();
  take_(std::move(arrival));
}

void Intake::end_source() {
  // An empty file has not come yet, since a hard link's bytes may come late.
  const Entries& entries = scratch_.staging().entries();
  for (; first_of_source_ < entries.size(); ++first_of_source_) {
    const Entry& entry = entries[first_of_source_];
    if (!entry.is_folder && entry.size == 0) arrival_of(first_of_source_);
  }
  queue_current();
  while (!queue_.empty()) hand_on_oldest();
  ++source_;
}

}  // namespace omfs
