#include "translator/import/archive/feed.h"

#include "engine/base/limits.h"

namespace omfs {
namespace {

constexpr size_t kRemembered = kMaxPathBytes + kKiB;  // a header with the longest name

}  // namespace

Feed::Feed(StreamPtr stream)
    : stream_(std::move(stream)),
      seekable_(dynamic_cast<JoinedStream*>(stream_.get())),
      start_(stream_->position()),
      archive_(archive_read_new(), archive_read_free) {}

int Feed::open() {
  archive_read_set_callback_data(handle(), this);
  archive_read_set_read_callback(handle(), [](archive* /*handle*/, void* self, const void** data) {
    auto& feed = *static_cast<Feed*>(self);
    return feed.guard_.run([&] {
      const ConstBytes bytes = feed.next();
      *data = bytes.data();
      return bytes.size();
    });
  });
  if (seekable_ != nullptr) {
    archive_read_set_skip_callback(handle(), [](archive* /*handle*/, void* self, la_int64_t count) {
      return static_cast<la_int64_t>(static_cast<Feed*>(self)->skip(static_cast<uint64_t>(count)));
    });
    archive_read_set_seek_callback(
        handle(), [](archive* /*handle*/, void* self, la_int64_t offset, int whence) {
          return static_cast<Feed*>(self)->seek(offset, whence);
        });
  }
  return archive_read_open1(handle());
}

ConstBytes Feed::next() {
  if (seekable_ == nullptr) {
    const ConstBytes kept = last_.last(std::min(last_.size(), kRemembered));
    const size_t staying = std::min(earlier_.size(), kRemembered - kept.size());
    earlier_.erase(earlier_.begin(), earlier_.end() - static_cast<ptrdiff_t>(staying));
    earlier_.insert(earlier_.end(), kept.begin(), kept.end());
  }
  last_ = {};
  last_ = stream_->next();
  starved_ = last_.empty();
  return last_;
}

// It stops at the end of the file, so that libarchive notices when that comes too early.
uint64_t Feed::skip(uint64_t count) {
  const uint64_t length =
      std::min(count, range_between(seekable_->position(), seekable_->size()).length);
  seekable_->seek(seekable_->position() + length);
  return length;
}

la_int64_t Feed::seek(la_int64_t offset, int whence) {
  const uint64_t target = (whence == SEEK_SET   ? start_
                           : whence == SEEK_CUR ? seekable_->position()
                                                : seekable_->size()) +
                          static_cast<uint64_t>(offset);
  if (target < start_ || target > INT64_MAX) return ARCHIVE_FATAL;
  seekable_->seek(target);
  return static_cast<la_int64_t>(target - start_);
}

Buffer Feed::recall(uint64_t offset, uint64_t count) const {
  if (seekable_ != nullptr) return seekable_->read_at(start_ + offset, count);
  const Range wanted{start_ + offset, count};
  uint64_t start = stream_->position() - last_.size() - earlier_.size();
  Buffer bytes;
  if (wanted.start < start) return bytes;
  for (const ConstBytes held : {ConstBytes(earlier_), last_}) {
    const Range shared = intersection(wanted, {start, held.size()});
    if (shared.length != 0) {
      const ConstBytes part = held.subspan(shared.start - start, shared.length);
      bytes.insert(bytes.end(), part.begin(), part.end());
    }
    start += held.size();
  }
  return bytes;
}

void Feed::give_back() {
  if (seekable_ != nullptr) return seekable_->seek(position());
  stream_->put_back(recall(consumed(), stream_->position() - position()));
}

void Feed::start_afresh() {
  archive_.reset(archive_read_new());
  start_ = stream_->position();
  last_ = {};
  earlier_.clear();
  starved_ = false;
}

}  // namespace omfs
